-- Creates one variant's four tables, and measures accounts, whose rows come on standard input.
DROP TABLE IF EXISTS accounts, tellers, branches, history;
CREATE TABLE accounts (:account_columns) WITH (fillfactor = 90, autovacuum_enabled = off);
CREATE TABLE tellers (:teller_columns) WITH (fillfactor = 90);
CREATE TABLE branches (:branch_columns) WITH (fillfactor = 90);
CREATE TABLE history (:history_columns) WITH (fillfactor = 90);

INSERT INTO branches SELECT :branch FROM generate_series(1, :branches) bid;
INSERT INTO tellers
SELECT :teller FROM generate_series(1, 10 * :branches) tid, LATERAL (SELECT (tid - 1) / 10 + 1) b (bid);
CREATE UNIQUE INDEX ON branches ((:branch_id));
CREATE UNIQUE INDEX ON tellers ((:teller_id));

CHECKPOINT;
SELECT clock_timestamp() AS started \gset
\copy accounts FROM pstdin
CALL record_time('load', :'variant', :'started');

VACUUM ANALYZE accounts, tellers, branches;
INSERT INTO measurements VALUES ('size', :'variant', pg_table_size('accounts') / 1e6);

CHECKPOINT;
SELECT clock_timestamp() AS started \gset
SELECT string_agg((:account_branch)::text, ',') AS found FROM accounts WHERE :account_id = :accounts \gset
CALL record_time('scan', :'variant', :'started');
CALL check_equal(:'variant' || ': the branch of the last account', :'found', :'branches');

-- The new value is read back, and not stored.
SELECT clock_timestamp() AS started \gset
SELECT sum(:account_balance) / 7 AS found FROM (SELECT :account_changed FROM accounts) changed \gset
CALL record_time('set', :'variant', :'started');
CALL check_equal(:'variant' || ': the number of changed balances', :'found'::numeric::bigint::text, :'accounts');

SELECT clock_timestamp() AS started \gset
SELECT count(:account_text) AS found FROM accounts \gset
CALL record_time('print', :'variant', :'started');
CALL check_equal(:'variant' || ': the number of printed accounts', :'found', :'accounts');

SELECT clock_timestamp() AS started \gset
CREATE UNIQUE INDEX ON accounts ((:account_id));
CALL record_time('index', :'variant', :'started');
