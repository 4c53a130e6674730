<?xml version="1.0" encoding="ISO-8859-1"?>
<order id="1002" status="shipped">
  <placed>2025-03-15</placed>
  <customer>Café Müller</customer>
  <line sku="TEA-01" quantity="20">Sencha, 100 g</line>
  <total currency="EUR">190.00</total>
</order>
