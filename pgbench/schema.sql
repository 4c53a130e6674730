-- What the measuring scripts share.
SELECT xmlb_train(1, $$VALUES
    ('<accounts><aid/><bid/><abalance/></accounts>'::xmlb), ('<tellers><tid/><bid/><tbalance/></tellers>'),
    ('<branches><bid/><bbalance/></branches>'), ('<history><tid/><bid/><aid/><delta/><mtime/></history>')$$) AS trained \gset

CREATE TABLE measurements (measure text, variant text, value float8);

CREATE PROCEDURE record_time(measure text, variant text, started timestamptz) LANGUAGE sql AS $$
    INSERT INTO public.measurements VALUES (measure, variant, extract(epoch FROM clock_timestamp() - started))
$$;
