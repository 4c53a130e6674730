-- Prints the accounts for COPY, so that making them is not timed as part of loading them.
COPY (
    SELECT :account FROM generate_series(1, :accounts) aid, LATERAL (SELECT (aid - 1) / 100000 + 1) b (bid)
) TO STDOUT;
