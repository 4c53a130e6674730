-- xmlb with a shared dictionary. Only the columns differ, so it runs the same pgbench scripts.
\ir ../xmlb/define.sql
SELECT
    $$data xmlb(1)$$ AS account_columns,
    $$data xmlb(1)$$ AS teller_columns,
    $$data xmlb(1)$$ AS branch_columns,
    $$data xmlb(1)$$ AS history_columns
\gset
