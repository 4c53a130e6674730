# The official PostgreSQL image, with xmlb added from its Debian package. Run "make package" first.
# The image must have the package's version of PostgreSQL, and a Debian as new as the one that built it.
ARG PG_MAJOR=15
ARG DEBIAN=bookworm
FROM postgres:${PG_MAJOR}-${DEBIAN}
ARG PG_MAJOR

# The image already has all that the package depends on.
COPY target/package/postgresql-${PG_MAJOR}-xmlb_*.deb /tmp/xmlb/
RUN dpkg --install /tmp/xmlb/*.deb && rm -r /tmp/xmlb
