-- What the loader must know of the table $1. There is no row if it is missing.
SELECT oid, oid::regclass::text AS name,
    relkind <> 'v' AND NOT pg_catalog.row_security_active(oid) AS takes_copy,
    EXISTS (
        SELECT FROM pg_catalog.pg_index JOIN pg_catalog.pg_attribute ON attrelid = indrelid AND attnum = indkey[0]
        WHERE indrelid = pg_class.oid AND attname = 'name'
            AND indisunique AND indisvalid AND indnkeyatts = 1 AND indpred IS NULL
    ) AS has_unique_names
FROM pg_catalog.pg_class WHERE oid = pg_catalog.to_regclass($1)
