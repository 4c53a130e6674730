<?xml version="1.0" encoding="UTF-8"?>
<schema xmlns="http://purl.oclc.org/dsdl/schematron" queryBinding="xslt2">
  <ns prefix="cac" uri="urn:oasis:names:specification:ubl:schema:xsd:CommonAggregateComponents-2"/>
  <ns prefix="cbc" uri="urn:oasis:names:specification:ubl:schema:xsd:CommonBasicComponents-2"/>
  <pattern>
    <rule context="cac:LegalMonetaryTotal">
      <let name="lines" value="sum(../cac:InvoiceLine/xs:decimal(cbc:LineExtensionAmount))"/>
      <assert id="lines" test="xs:decimal(cbc:LineExtensionAmount) = $lines">The lines add up to <value-of select="$lines"/>.</assert>
      <assert id="payable" test="xs:decimal(cbc:PayableAmount) = xs:decimal(cbc:TaxInclusiveAmount)">
        <value-of select="cbc:PayableAmount"/> is asked for, but the total is <value-of select="cbc:TaxInclusiveAmount"/>.
      </assert>
    </rule>
  </pattern>
</schema>
