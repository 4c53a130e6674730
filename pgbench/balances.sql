-- Every transaction added one amount to an account, a teller and a branch, and logged it.
SELECT sum(:delta) AS logged FROM history \gset
SELECT sum(:account_balance) AS total, count(*) AS count FROM accounts \gset
CALL check_equal(:'variant' || ': the number of accounts', :'count', :'accounts');
CALL check_equal(:'variant' || ': the balance of the accounts', :'total', :'logged');
SELECT sum(:teller_balance) AS total FROM tellers \gset
CALL check_equal(:'variant' || ': the balance of the tellers', :'total', :'logged');
SELECT sum(:branch_balance) AS total FROM branches \gset
CALL check_equal(:'variant' || ': the balance of the branches', :'total', :'logged');
