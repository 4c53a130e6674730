<order id="1"><total>12.50</total></order>
