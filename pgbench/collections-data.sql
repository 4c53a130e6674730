-- Run by pgbench/collections. Stores each collection as xml, as jsonb, and as xmlb with and without a dictionary.
\o /dev/null

-- The condition is for XMLEXISTS, which cannot declare a namespace. It holds for some of the documents.
CREATE TABLE collections (id integer, name text, namespaces text[], root text, condition text);
INSERT INTO collections VALUES
    (1, 'invoices', '{{i, urn:oasis:names:specification:ubl:schema:xsd:Invoice-2},
        {cac, urn:oasis:names:specification:ubl:schema:xsd:CommonAggregateComponents-2},
        {cbc, urn:oasis:names:specification:ubl:schema:xsd:CommonBasicComponents-2}}',
        'i:Invoice', '/*/*[local-name() = "LegalMonetaryTotal"]/*[local-name() = "PayableAmount"][. > 1000]'),
    (2, 'health_records', '{{h, urn:hl7-org:v3}}',
        'h:ClinicalDocument', '//*[local-name() = "administrativeGenderCode"][@code = "F"]'),
    (3, 'auctions', '{}', 'open_auction', '/open_auction[bidder/increase > 40]');

-- Eight values from all over each document. In the path for jsonb, 0 takes the first of an element that may repeat.
CREATE TABLE fields (collection integer, number serial, path text, json_path text[]);
INSERT INTO fields (collection, path, json_path) VALUES
    (1, 'cbc:ID', '{ID, #text}'),
    (1, 'cbc:IssueDate', '{IssueDate}'),
    (1, 'cbc:DocumentCurrencyCode', '{DocumentCurrencyCode, #text}'),
    (1, 'cac:AccountingSupplierParty/cac:Party/cac:PostalAddress/cbc:CityName',
        '{AccountingSupplierParty, Party, PostalAddress, CityName}'),
    (1, 'cac:AccountingCustomerParty/cac:Party/cac:PartyLegalEntity/cbc:RegistrationName',
        '{AccountingCustomerParty, Party, PartyLegalEntity, 0, RegistrationName}'),
    (1, 'cac:LegalMonetaryTotal/cbc:PayableAmount', '{LegalMonetaryTotal, PayableAmount, #text}'),
    (1, 'cac:LegalMonetaryTotal/cbc:PayableAmount/@currencyID', '{LegalMonetaryTotal, PayableAmount, @currencyID}'),
    (1, 'cac:InvoiceLine[1]/cbc:LineExtensionAmount', '{InvoiceLine, 0, LineExtensionAmount, #text}'),
    (2, 'h:title', '{title}'),
    (2, 'h:effectiveTime/@value', '{effectiveTime, @value}'),
    (2, 'h:recordTarget/h:patientRole/h:addr/h:city', '{recordTarget, patientRole, addr, city}'),
    (2, 'h:recordTarget/h:patientRole/h:patient/h:name/h:family', '{recordTarget, patientRole, patient, name, family, #text}'),
    (2, 'h:recordTarget/h:patientRole/h:patient/h:birthTime/@value', '{recordTarget, patientRole, patient, birthTime, @value}'),
    (2, 'h:custodian/h:assignedCustodian/h:representedCustodianOrganization/h:name',
        '{custodian, assignedCustodian, representedCustodianOrganization, name}'),
    (2, 'h:component/h:structuredBody/h:component[1]/h:section/h:title',
        '{component, structuredBody, component, 0, section, title}'),
    (2, 'h:component/h:structuredBody/h:component[5]/h:section/h:code/@code',
        '{component, structuredBody, component, 4, section, code, @code}'),
    (3, '@id', '{@id}'),
    (3, 'initial', '{initial}'),
    (3, 'bidder[1]/increase', '{bidder, 0, increase}'),
    (3, 'current', '{current}'),
    (3, 'seller/@person', '{seller, @person}'),
    (3, 'annotation/happiness', '{annotation, happiness}'),
    (3, 'type', '{type}'),
    (3, 'interval/end', '{interval, end}');

-- The file's own text, without the declaration of an encoding that it no longer has.
CREATE FUNCTION file_text(file text) RETURNS text LANGUAGE sql AS $$
    SELECT regexp_replace(ltrim(convert_from(bytes, coalesce(declared, 'UTF8')), U&'\FEFF'), '^<\?xml[^>]*>\s*', '')
    FROM pg_read_binary_file(file) bytes,
        substring(encode(substr(bytes, 1, 100), 'escape') FROM '^<\?xml[^>]*encoding=.([\w-]+)') declared
$$;

CREATE TABLE sources AS
SELECT id AS collection, row_number() OVER (PARTITION BY id ORDER BY file COLLATE "C") AS n,
    file_text(folder || '/' || file) AS source
FROM (VALUES (1, :'scratch' || '/invoices'), (2, :'scratch' || '/health-records')) folders (id, folder), pg_ls_dir(folder) file
WHERE file LIKE '%.xml'
UNION ALL
SELECT 3, n, doc::text FROM xmlb_split_file(:'scratch' || '/auctions.xml', '//open_auction') WITH ORDINALITY s (doc, n);

-- A schema-aware converter gives an element the same shape in every document. This does so along one path.
CREATE FUNCTION shaped(value jsonb, path text[]) RETURNS jsonb LANGUAGE plpgsql AS $$
BEGIN
    IF path[1] ~ '^\d+$' THEN
        value := CASE jsonb_typeof(value) WHEN 'array' THEN value ELSE jsonb_build_array(value) END;
    ELSIF path[1] = '#text' AND jsonb_typeof(value) = 'string' THEN
        RETURN jsonb_build_object('#text', value);
    END IF;
    IF value #> path[1:1] IS NULL OR path = '{}' THEN
        RETURN value;
    END IF;
    RETURN jsonb_set(value, path[1:1], shaped(value #> path[1:1], path[2:]));
END $$;

-- What is under the root element. The keys lose their prefixes, which differ from document to document.
CREATE FUNCTION as_json(doc xmlb, id integer) RETURNS jsonb LANGUAGE plpgsql AS $$
DECLARE
    json jsonb := (SELECT value FROM jsonb_each(regexp_replace(xmlb_to_jsonb(doc)::text, '"\w+:(\w+)": ', '"\1": ', 'g')::jsonb));
    path text[];
BEGIN
    FOR path IN SELECT json_path FROM fields WHERE collection = id LOOP
        json := shaped(json, path);
    END LOOP;
    RETURN json;
END $$;

-- A dictionary is trained on the odd documents, and only the even ones are measured.
SELECT format('SELECT xmlb_train(%s, %L, min_documents => 3)', id,
    format('SELECT source::xmlb FROM sources WHERE collection = %s AND n %% 2 = 1 ORDER BY n', id))
FROM collections \gexec

CREATE TABLE measured AS
SELECT collection, n, source, as_json(source::xmlb, collection) AS json,
    ceil(:megabytes * 1e6 / sum(octet_length(source)) OVER (PARTITION BY collection))::integer AS copies
FROM sources WHERE n % 2 = 0;

CREATE TABLE variants (variant text, type text);
INSERT INTO variants VALUES ('xml', 'xml'), ('jsonb', 'jsonb'), ('xmlb', 'xmlb'), ('trained', 'xmlb(%s)');

-- All the documents come before any is repeated, so no row follows its own copy.
SELECT format('CREATE TABLE %s_%s AS SELECT %s::%s AS doc FROM measured, generate_series(1, copies) copy
    WHERE collection = %s ORDER BY copy, n',
    name, variant, CASE variant WHEN 'jsonb' THEN 'json' ELSE 'source' END, format(type, id), id)
FROM collections, variants \gexec

-- The text to load is stored uncompressed, so that fetching it costs little.
SELECT format('CREATE TABLE %s_text (source text)', name), format('ALTER TABLE %s_text ALTER source SET STORAGE external', name),
    format('INSERT INTO %s_text SELECT doc::text FROM %1$s_xml', name)
FROM collections \gexec
VACUUM ANALYZE;
CHECKPOINT;
