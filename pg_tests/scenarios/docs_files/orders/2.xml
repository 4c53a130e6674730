<order id="2"><total>7.00</total></order>
