#!/usr/bin/env bash
# xmlb validator gathers the files that the main ones lead to.
# shellcheck source=pg_tests/lib/database.sh
source "$(dirname "$0")/../lib/database.sh"
# shellcheck source=pg_tests/lib/program.sh
source "$(dirname "$0")/../lib/program.sh"

xs='xmlns:xs="http://www.w3.org/2001/XMLSchema"'
sch='xmlns="http://purl.oclc.org/dsdl/schematron"'
put "spec/main/it's.xsd" "<xs:schema $xs xmlns:t='urn:t'><xs:include schemaLocation='../common/the%20root.xsd'/></xs:schema>"
put 'spec/common/the root.xsd' "<xs:schema $xs xmlns:t='urn:t'><xs:include schemaLocation=\"../main/it's.xsd\"/>
    <xs:import namespace='urn:t' schemaLocation='https://schemas.invalid/v1/types.xsd'/>
    <xs:element name='city' type='t:city'/></xs:schema>"
put spec/common/types.xsd "<?xml version='1.0' encoding='ISO-8859-1'?><xs:schema $xs targetNamespace='urn:t'>
    <xs:simpleType name='city'><xs:restriction base='xs:string'>
    <xs:enumeration value='Z\xFCrich'/><xs:enumeration value='Bern'/></xs:restriction></xs:simpleType></xs:schema>"
put spec/common/unrelated.xsd 'not XML'
put spec/rules.sch "<schema $sch queryBinding='xslt2'><include href='parts/pattern.sch'/></schema>"
put spec/parts/pattern.sch "<pattern $sch><rule context='city'>
    <assert test=\". = document('served.xml')//name\">Not served.</assert></rule></pattern>"
put spec/parts/served.xml '<served><name>Zürich</name></served>'

expect 'includes, imports, URLs and code lists' '0 Made the validator city(xmlb) from 6 files.' \
    "$(run validator city "spec/main/it's.xsd" spec/rules.sch)"
expect 'it judges by them all' 't|f|f' \
    "$(sql "SELECT city('<city>Zürich</city>'), city('<city>Bern</city>'), city('<city>Rome</city>')")"
expect "the client's folders are not stored" 'common/the root.xsd' \
    "$(sql "SELECT min(name) FROM pg_proc, jsonb_object_keys(prosrc::jsonb -> 'files') name WHERE proname = 'city'")"

put lone.xsd "<xs:schema $xs xmlns:t='urn:t'><xs:import namespace='urn:t'/><xs:element name='c' type='t:city'/></xs:schema>"
says 'an import with no location' 2 'lone.xsd' validator lone lone.xsd
says 'takes its file by option' 0 'from 2 files' validator lone lone.xsd --with spec/common/types.xsd
says 'a missing main file' 2 'absent.xsd: No such file' validator other absent.xsd
put spec/parts/pattern.sch '<pattern>\n</rule>'
says 'a malformed part' 2 'spec/parts/pattern.sch: line 2, column 1: end tag' validator other spec/rules.sch
rm spec/parts/pattern.sch
says 'a missing part' 2 '"parts/pattern.sch" is not among the files' validator other spec/rules.sch
