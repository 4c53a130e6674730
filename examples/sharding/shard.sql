-- Runs on each shard.
CREATE EXTENSION xmlb;
SELECT FROM xmlb_train(1, $$SELECT '<order id=""><customer/><total/></order>'::xmlb$$);
CREATE TABLE orders (region text NOT NULL, doc xmlb(1) NOT NULL);
CREATE INDEX orders_gin ON orders USING gin (doc);
CREATE INDEX orders_customer ON orders ((doc ->> '/order/customer'));
