#!/usr/bin/env bash
# The update from 0.1.0 names what may hold an answer that is now corrected, and nothing that cannot.
# shellcheck source=pg_tests/lib/database.sh
source "$(dirname "$0")/../lib/database.sh"
# shellcheck source=pg_tests/lib/released.sh
source "$(dirname "$0")/../lib/released.sh"
trap 'withdraw_scripts; clean_up' EXIT

sql <<'SQL'
DROP EXTENSION xmlb;
CREATE SCHEMA "odd x";
CREATE EXTENSION xmlb VERSION '0.1.0' SCHEMA "odd x";
SET search_path = public, "odd x";
CREATE DOMAIN small AS xmlb CONSTRAINT stale_domain CHECK (NOT VALUE @@ '/r[v > 100]');
CREATE TABLE t (
    doc xmlb, "a doc" small, path text, source text, json jsonb,
    stale_column float8 GENERATED ALWAYS AS (xmlb_float(doc, 'sum(//v)')) STORED,
    same_column text GENERATED ALWAYS AS (doc ->> '/r/v') STORED,
    CONSTRAINT stale_check CHECK (doc @@ '/r[v > 1]'),
    CONSTRAINT same_check CHECK (doc @@ '/r' AND path <> ''));
CREATE TABLE stale_partitions (doc xmlb) PARTITION BY LIST ((doc @@ '/r/v > 1'));
CREATE TABLE same_partitions (doc xmlb) PARTITION BY LIST ((doc ->> '/r/@kind'));
CREATE TABLE part PARTITION OF same_partitions DEFAULT;
CREATE INDEX stale_part ON part USING gin (doc);
CREATE INDEX same_parent ON same_partitions USING gin (doc);
CREATE FUNCTION total(xmlb) RETURNS text IMMUTABLE LANGUAGE plpgsql AS $$BEGIN RETURN $1['sum(//v)']; END$$;
CREATE FUNCTION total(text) RETURNS text IMMUTABLE RETURN $1::xmlb ->> 'sum(//v)';
CREATE FUNCTION shout(text) RETURNS text IMMUTABLE RETURN upper($1);

CREATE INDEX "stale_gin ""x" ON t USING gin (doc);
CREATE INDEX stale_gin_paths ON t USING gin ((doc -> '/r') xmlb_ops (paths = '//v'));
CREATE INDEX stale_sum ON t (xmlb_float(doc, 'sum(//v)'));
CREATE INDEX stale_predicate ON t ((doc ->> '/r/v[. > 100]'));
CREATE INDEX stale_equality ON t ((doc ->> '/r[@k = 7]/v'));
CREATE INDEX stale_product ON t ((doc ->> '/r/v*/r/v'), (doc ->> '/r'));
CREATE INDEX stale_times ON t ((doc ->> 'a*b'));
CREATE INDEX stale_subscript ON t (("a doc"['number(/r)']));
CREATE INDEX stale_partial ON t (path) WHERE doc @@ '/r[matches(v, ".")]';
CREATE INDEX stale_variable_path ON t ((doc ->> path));
CREATE INDEX stale_joined_path ON t ((doc ->> ('/r' || path)));
CREATE INDEX stale_xpath ON t (((xpath('sum(//v)', doc))[1]::text));
CREATE INDEX stale_cast ON t ((source::xmlb));
CREATE INDEX stale_function ON t (total(doc));
CREATE INDEX stale_text_function ON t (total(source));

CREATE INDEX same_btree ON t (doc);
CREATE INDEX same_hash ON t USING hash (doc);
CREATE INDEX same_getter ON t (xmlb_int(doc, '/r/@id'), xmlb_date(doc, '//*:d[2]/text()', silent => true));
CREATE INDEX same_operator ON t (lower(doc ->> 'declare namespace p = "urn:a;b"; /p:r[@k = ''x'']/Q{urn:c}v'));
CREATE INDEX same_subscript ON t ((doc['/r/v'])) WHERE xpath_exists('/r/v', doc);
CREATE INDEX same_canonical ON t (md5(xmlb_canonical(doc)));
CREATE INDEX same_other ON t (shout(source), (json ->> 'sum(a)'));
CREATE INDEX same_other_gin ON t USING gin (json);
SQL
expected=$(sql "SELECT substring(name FROM 'stale_\w+') COLLATE \"C\" FROM (
    SELECT relname FROM pg_class UNION SELECT conname FROM pg_constraint
    UNION SELECT attname FROM pg_attribute WHERE attgenerated = 's') names (name) WHERE name ~ '^stale_' ORDER BY 1")

sql 'ALTER EXTENSION xmlb UPDATE' 2>"$scratch/warnings"
expect 'what may be stale is named, and nothing else' "$expected" \
    "$(grep '^WARNING' "$scratch/warnings" | grep -oE '(stale|same)_\w+' | LC_ALL=C sort -u)"
sed -n 's/^WARNING: .* with: //p' "$scratch/warnings" >"$scratch/statements"
expect 'each index has its statement' 16 "$(grep -c '^REINDEX' "$scratch/statements")"
expect_nothing 'the statements run' sql <"$scratch/statements"
