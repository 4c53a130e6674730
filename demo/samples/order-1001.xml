<?xml version="1.0" encoding="UTF-8"?>
<order id="1001" status="open">
  <placed>2025-03-14</placed>
  <customer>Marsh &amp; Daughters</customer>
  <line sku="TEA-01" quantity="3">Sencha, 100 g</line>
  <line sku="POT-07" quantity="1">Cast iron teapot</line>
  <total currency="EUR">74.50</total>
</order>
