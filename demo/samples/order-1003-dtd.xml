<!DOCTYPE order [
  <!ENTITY shop "Harbour Road Tea Rooms">
  <!ATTLIST order status CDATA "open">
]>
<order id="1003">
  <placed>2025-04-02</placed>
  <customer>&shop;</customer>
  <line sku="CUP-02" quantity="12"><![CDATA[Cups <200 ml>]]></line>
  <total currency="EUR">108.00</total>
</order>
