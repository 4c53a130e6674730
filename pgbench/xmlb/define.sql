-- xmlb: the columns, how to make a row, and how to read each field.
SELECT
    $$data xmlb$$ AS account_columns,
    $$data xmlb$$ AS teller_columns,
    $$data xmlb$$ AS branch_columns,
    $$data xmlb$$ AS history_columns,
    $$format('<accounts><aid>%s</aid><bid>%s</bid><abalance>0</abalance></accounts>', aid, bid)::xmlb$$ AS account,
    $$xmlb_int(data, '/accounts/aid')$$ AS account_id,
    $$xmlb_int(data, '/accounts/abalance')$$ AS account_balance,
    $$xmlb_int(data, '/accounts/bid')$$ AS account_branch,
    $$xmlb_set(data, '/accounts/abalance', '7') AS data$$ AS account_changed,
    $$data::text$$ AS account_text,
    $$format('<tellers><tid>%s</tid><bid>%s</bid><tbalance>0</tbalance></tellers>', tid, bid)::xmlb$$ AS teller,
    $$xmlb_int(data, '/tellers/tid')$$ AS teller_id,
    $$xmlb_int(data, '/tellers/tbalance')$$ AS teller_balance,
    $$format('<branches><bid>%s</bid><bbalance>0</bbalance></branches>', bid)::xmlb$$ AS branch,
    $$xmlb_int(data, '/branches/bid')$$ AS branch_id,
    $$xmlb_int(data, '/branches/bbalance')$$ AS branch_balance,
    $$xmlb_int(data, '/history/delta')$$ AS delta
\gset
