#!/usr/bin/env bash
# The canonical form is that of xmllint, and a signed document still verifies after storage.
# shellcheck source=pg_tests/lib/database.sh
source "$(dirname "$0")/../lib/database.sh"

# Usage: parsed FILE, which prints an expression for the file's document.
parsed() {
    echo "xmlb_parse(decode('$(base64 "$1")', 'base64'))"
}
# Usage: exactly EXPRESSION, which prints its text, and no line feed of its own.
exactly() {
    sql <<<"SELECT encode(convert_to(($1)::text, 'UTF8'), 'base64')" | base64 --decode
}

cat >"$scratch/template.xml" <<'XML'
<?xml version="1.0" encoding="UTF-8"?>
<?route first?>
<pay xmlns='urn:pay' xmlns:unused="urn:unused" b="1&#9;" a='"'>
  <to><![CDATA[R&D]]> &#233;&#13;</to><!-- note --><empty></empty><?check twice?>
  <q:sum xmlns:q="urn:q" xml:lang="en"> 1.50 </q:sum>
  <Signature xmlns="http://www.w3.org/2000/09/xmldsig#">
    <SignedInfo>
      <CanonicalizationMethod Algorithm="http://www.w3.org/TR/2001/REC-xml-c14n-20010315"/>
      <SignatureMethod Algorithm="http://www.w3.org/2001/04/xmldsig-more#rsa-sha256"/>
      <Reference URI="">
        <Transforms><Transform Algorithm="http://www.w3.org/2000/09/xmldsig#enveloped-signature"/></Transforms>
        <DigestMethod Algorithm="http://www.w3.org/2001/04/xmlenc#sha256"/>
        <DigestValue/>
      </Reference>
    </SignedInfo>
    <SignatureValue/>
    <KeyInfo><KeyName>test</KeyName></KeyInfo>
  </Signature>
</pay>
XML
openssl genrsa -out "$scratch/key.pem" 2048 2>/dev/null
key=(--privkey-pem:test "$scratch/key.pem")
xmlsec1 --sign "${key[@]}" --output "$scratch/signed.xml" "$scratch/template.xml"
verifies() {
    xmlsec1 --verify "${key[@]}" "$1" &>/dev/null && echo yes || echo no
}
sql >/dev/null <<SQL
CREATE TABLE plain AS SELECT $(parsed "$scratch/signed.xml") AS doc;
-- The dictionary has only some of the document's names.
SELECT xmlb_train(1, 'SELECT doc -> ''/*/*:Signature'' FROM plain');
CREATE TABLE shared AS SELECT doc::xmlb(1) FROM plain;
SELECT xmlstore.load('signed', doc) FROM plain;
SQL
for source in 'TABLE plain' 'TABLE shared' "xmlstore.document('signed')"; do
    exactly "$source" >"$scratch/kept.xml"
    expect "a signature survives storage: $source" yes "$(verifies "$scratch/kept.xml")"
done
sed 's/R&amp;D/HR/' "$scratch/kept.xml" >"$scratch/changed.xml"
expect 'a changed document does not verify' no "$(verifies "$scratch/changed.xml")"

has_data real || exit 0
compared=0
for file in "$data"/*.xml; do
    # These use HTML's entities, which xmllint does not know without their DTDs.
    case ${file##*/} in
    dblp.xml | xhtml-doctype.xml | xhtml-shift_jis.xml) continue ;;
    esac
    # From standard input and an empty folder, xmllint finds no DTD, just as xmlb fetches none. It warns of that.
    (cd "$scratch" && xmllint --nonet --c14n - >expected 2>warnings) <"$file" ||
        expect "xmllint reads $file" 'no error' "$(<"$scratch/warnings")"
    exactly "xmlb_canonical($(parsed "$file"))" | cmp - "$scratch/expected" ||
        expect "canonical form of $file" same different
    compared=$((compared + 1))
done
expect 'canonical forms agree with xmllint on 40 files' 40 "$compared"
