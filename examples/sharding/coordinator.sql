-- Runs on the server that clients connect to. The psql variables host1 and host2 name the shards.
CREATE EXTENSION xmlb;
CREATE EXTENSION postgres_fdw;

-- Without "extensions", every row would come to this server to be tested.
CREATE SERVER shard1 FOREIGN DATA WRAPPER postgres_fdw
    OPTIONS (host :'host1', dbname 'postgres', extensions 'xmlb', async_capable 'on', batch_size '1000');
CREATE SERVER shard2 FOREIGN DATA WRAPPER postgres_fdw
    OPTIONS (host :'host2', dbname 'postgres', extensions 'xmlb', async_capable 'on', batch_size '1000');
CREATE USER MAPPING FOR CURRENT_USER SERVER shard1;
CREATE USER MAPPING FOR CURRENT_USER SERVER shard2;

CREATE TABLE orders (region text NOT NULL, doc xmlb NOT NULL) PARTITION BY LIST (region);
CREATE FOREIGN TABLE orders_east PARTITION OF orders FOR VALUES IN ('east') SERVER shard1 OPTIONS (table_name 'orders');
CREATE FOREIGN TABLE orders_west PARTITION OF orders FOR VALUES IN ('west') SERVER shard2 OPTIONS (table_name 'orders');

INSERT INTO orders
SELECT region, format('<order id="%s"><customer>c%s</customer><total>%s</total></order>', n, n % 5000, n % 1000)
FROM generate_series(1, 10000) n, unnest(ARRAY['east', 'west']) region;
ANALYZE orders;
