<dblp><article key="a"/><book key="b"/></dblp>
