-- What pg_dump wrote of the things that 0.2.0 stores as text. Never change this file.
SELECT pg_catalog.set_config('search_path', '', false);
CREATE EXTENSION IF NOT EXISTS xmlb WITH SCHEMA public;
CREATE FUNCTION public.small(public.xmlb) RETURNS boolean
    LANGUAGE xmlb_schema IMMUTABLE
    AS $$<schema xmlns="http://purl.oclc.org/dsdl/schematron"><pattern><rule context="n"><assert id="small" test=". &lt; 9">Too large.</assert></rule></pattern></schema>$$;
CREATE FUNCTION public.times(doc public.xmlb, factor integer) RETURNS integer
    LANGUAGE xquery IMMUTABLE
    AS $_$xs:integer(n) * $factor$_$;
CREATE FUNCTION public.whole(public.xmlb) RETURNS boolean
    LANGUAGE xmlb_schema IMMUTABLE STRICT COST 1000 PARALLEL SAFE
    AS $${"main": ["main.xsd"], "files": {"main.xsd": "<schema xmlns=\"http://www.w3.org/2001/XMLSchema\"><include schemaLocation=\"part.xsd\"/></schema>\n", "part.xsd": "<schema xmlns=\"http://www.w3.org/2001/XMLSchema\"><element name=\"n\" type=\"int\"/></schema>\n"}}$$;
CREATE TABLE public.docs (
    name text NOT NULL,
    doc public.xmlb NOT NULL,
    CONSTRAINT docs_doc_check CHECK ((public.xmlb_require(doc, 'public.whole'::regproc) AND public.xmlb_require(doc, 'public.small'::regproc)))
);
COPY public._xmlb_dictionaries (id, entries, part) FROM stdin;
\.
COPY public.docs (name, doc) FROM stdin;
in/a.xml	<n>1</n>
t.tar/in/a.xml	<n>1</n>
stdin/b7c69ea028315659b8ba9904883496e3.xml	<n>4</n>
d.xml/000000001.xml	<n>2</n>
d.xml/000000002.xml	<n>3</n>
stdin/739a247f361d7b6f1404cf18011de879.xml	<n>2</n>
stdin/0d67b794ac95e2977e7f099891428819.xml	<n>3</n>
\.
COPY xmlstore.stored_documents (id, name, compactions, stamp, paths, nodes, histories) FROM stdin;
\.
COPY xmlstore.stored_pages (document, stream, entries, revision, "position", labels, content) FROM stdin;
\.
SELECT pg_catalog.setval('xmlstore.stored_documents_id_seq', 1, false);
ALTER TABLE ONLY public.docs
    ADD CONSTRAINT docs_pkey PRIMARY KEY (name);
