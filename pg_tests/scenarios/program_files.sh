#!/usr/bin/env bash
# xmlb load finds the documents in folders, archives and pipes, and names each file that it cannot take.
# shellcheck source=pg_tests/lib/database.sh
source "$(dirname "$0")/../lib/database.sh"
# shellcheck source=pg_tests/lib/program.sh
source "$(dirname "$0")/../lib/program.sh"

put in/a.xml '<a/>'
put in/sub/latin.XML '<?xml version="1.0" encoding="ISO-8859-1"?>\r\n<a>\xE9\r\n</a>'
put in/map.kml '\xFF\xFE<\0k\0/\0>\0'
put in/notes.txt 'no markup'
put in/a.dtd '<!ENTITY own "mine"><!ATTLIST a kind CDATA "plain">'
put in/.git/hidden.xml '<hidden/>'
ln -s .. in/sub/loop
mkfifo in/pipe.xml
expect 'a folder' '0 Loaded 3 documents into folder.
Passed over 5 files that are hidden or not XML, such as ./in/.git.' "$(run load folder ./in/)"
expect 'each in its encoding' $'in/a.xml=<a/> in/map.kml=<k/> in/sub/latin.XML=<a>é\n</a>' "$(rows folder)"
says 'what is passed over can be listed' 0 'Passed over in/notes.txt' load folder in --verbose
says 'a path is one name however it is spelled' 0 'Loaded 0 documents into folder, 2 already there.' \
    load folder in/sub/../a.xml in//a.xml
expect_nothing 'a quiet run' xmlb load --quiet folder in

put 'odd/it'\''s "x"; --\.xml' '<a>\\.\t\\N</a>'
put odd/$'line\nfeed\xE9.xml' '<b/>'
xmlb load --quiet odd odd
expect 'names and text stay data' $'odd/it\'s "x"; --\\.xml=<a>\\.\t\\N</a> odd/line\nfeed%E9.xml=<b/>' "$(rows odd)"

mkdir packed
for packer in gzip:gz bzip2:bz2 xz:xz zstd:zst; do
    # Two streams end to end, as a parallel compressor writes them.
    { printf '<%s>' "${packer%:*}" | "${packer%:*}" && printf '</%s>' "${packer%:*}" | "${packer%:*}"; } \
        >"packed/${packer%:*}.xml.${packer#*:}"
done
tar --create --xz --file packed/t.tar.xz in/a.xml in/notes.txt
tar --create --gzip --format v7 --file packed/old.tar.gz in/a.xml
zip --quiet packed/z.zip in/a.xml in/.git/hidden.xml
tar --create --gzip --file packed/nested.tgz --directory packed z.zip
xmlb load --quiet packed packed
expect 'every way of packing' "$(printf 'packed/%s\n' 'bzip2.xml=<bzip2/>' 'gzip.xml=<gzip/>' 'nested.tgz/z.zip/in/a.xml=<a/>' \
    'old.tar/in/a.xml=<a/>' 't.tar/in/a.xml=<a/>' 'xz.xml=<xz/>' 'z.zip/in/a.xml=<a/>' 'zstd.xml=<zstd/>' | xargs)" "$(rows packed)"
tar --create --absolute-names --transform 's|^in|../../up|' --file climbing.tar in/a.xml
xmlb load --quiet climbing climbing.tar
expect 'no name leads upwards' 'climbing.tar/up/a.xml=<a/>' "$(rows climbing)"

put twins/in/a.xml '<plain/>'
echo '<packed/>' | gzip >twins/in/a.xml.gz
tar --create --file twins/t.tar in/a.xml
gzip --keep twins/t.tar
xmlb load --quiet doubles twins
expect 'an ending stays where it tells two files apart' \
    'twins/in/a.xml=<plain/> twins/in/a.xml.gz=<packed/> twins/t.tar.gz/in/a.xml=<a/> twins/t.tar/in/a.xml=<a/>' "$(rows doubles)"
(cd twins && says 'other files with one name are refused' 1 'error: ../in/a.xml: an earlier file has also got the name "in/a.xml"' \
    load doubles in/a.xml ../in/a.xml --existing replace)

for text in '<one/>' '<two/>' '<one/>'; do
    xmlb load --quiet piped - <<<"$text"
done
xmlb load --quiet piped <(echo '<two/>') <(echo '<three/>')
expect 'a pipe is known by its content' '<one/> <three/> <two/>' "$(sql 'SELECT doc FROM piped ORDER BY doc' | xargs)"
xmlb load --quiet named - --name z <packed/z.zip
expect 'unless it is given a name' 'z/in/a.xml=<a/>' "$(rows named)"

put mixed/1.xml '<good/>'
put mixed/2.xml '<a>\n<b></a>'
put mixed/3.xml '<a>R & D</a>'
put mixed/4.xml ''
put mixed/5.xml '<a/><b/>'
put mixed/6.xml '{"a": 1}'
put mixed/7.xml '<!DOCTYPE a SYSTEM "a.dtd"><a>&own;</a>'
ln -s nowhere mixed/8.xml
put mixed/9.xml '<good/>'
expect 'bad files are named, and the rest are loaded' '1 error: mixed/2.xml: line 2, column 4: end tag "a" does not match start tag "b"
error: mixed/3.xml: line 1, column 6: "&" does not start a reference
  hint: Write an ampersand as "&amp;". With --mode repair, the bare ampersand is kept as text.
error: mixed/4.xml: line 1, column 1: the document has no root element
error: mixed/5.xml: line 1, column 5: a document cannot have a second root element
  hint: To get a value for each of several documents, use --split.
error: mixed/6.xml: line 1, column 1: the file is not XML, but JSON
  hint: Store it as jsonb.
error: mixed/7.xml: line 1, column 31: entity "own" is not declared
  hint: Declare it in the DOCTYPE, or pass the DTD with --dtd.
error: mixed/8.xml: No such file or directory (os error 2)
error: absent.xml: No such file or directory (os error 2)
Loaded 2 documents into mixed, 8 failed.' "$(run load mixed mixed absent.xml)"
chmod 755 .
chmod 0 mixed/9.xml
as_user=()
((EUID != 0)) || as_user=(runuser -u nobody --)
expect 'an unreadable file' 'error: mixed/9.xml: Permission denied (os error 13)' \
    "$("${as_user[@]}" "$(command -v xmlb)" load --quiet mixed mixed/9.xml 2>&1)"
says 'a repair is reported with its file' 0 'warning: mixed/3.xml: XML input was repaired: 1 bare ampersand' \
    load repaired mixed/3.xml --mode repair
xmlb load --quiet repaired mixed/7.xml --dtd in/a.dtd
expect 'the mode and the DTD apply' 'mixed/3.xml=<a>R &amp; D</a> mixed/7.xml=<!DOCTYPE a SYSTEM "a.dtd"><a kind="plain">mine</a>' \
    "$(rows repaired)"
put blank.xml '\n<?xml version="1.0"?><a/>'
says 'strict forgives nothing' 1 'blank.xml: line 2' load repaired blank.xml --mode strict
says 'a missing DTD stops the run' 2 'none.dtd: No such file' load repaired in --dtd none.dtd

# Each member is large enough that damage in the middle comes after the first.
mkdir whole
for number in 1 2 3; do
    echo "<a>$(seq "$number" 3 90000)</a>" >"whole/$number.xml"
done
tar --create --sort name --file whole.tar whole
for packer in gzip bzip2 xz zstd; do
    "$packer" <whole.tar >damaged
    head -c -10 damaged >truncated
    printf XXXX | dd of=damaged bs=1 seek=$(($(wc -c <damaged) - 200)) conv=notrunc status=none
    says "damaged $packer" 1 "error: damaged: the $packer data is " load broken damaged
    says "truncated $packer" 1 "error: truncated: the $packer data is truncated" load broken truncated
done
expect 'nothing of them is loaded' none "$(rows broken)"
zip --quiet -0 damaged.zip whole/*
head -c -30 damaged.zip >truncated.zip
says 'a truncated zip' 1 'truncated.zip: the zip data is truncated or corrupt' load broken truncated.zip
printf 7777 | dd of=damaged.zip bs=1 seek=1000 conv=notrunc status=none
says 'damage that leaves a member well-formed' 1 'damaged.zip/whole/1.xml: the zip data is corrupt' load broken damaged.zip
expect 'costs only that member' 2 "$(sql 'SELECT count(*) FROM broken')"
head -c 300000 whole.tar >cut.tar
says 'a tar that ends in a member' 1 'cut.tar: in whole/2.xml: the tar data is truncated' load broken cut.tar
head -c 512 whole.tar >cut.tar
says 'or between two' 1 'cut.tar: the tar data is truncated' load broken cut.tar
cat whole.tar whole.tar >twice.tar
says 'or goes on after its end' 1 'twice.tar: the tar data is corrupt (other bytes follow its end)' load broken twice.tar
zip --quiet --password secret locked.zip in/a.xml
says 'an encrypted member' 1 'locked.zip/in/a.xml: unsupported Zip archive: Password required' load broken locked.zip
echo '<a/>' | gzip | gzip | gzip | gzip | gzip | gzip | gzip | gzip | gzip >layers.gz
says 'packing has a bound' 1 'packed more than 8 times' load broken layers.gz

put dump.xml '<d xmlns="urn:d" xmlns:p="urn:p"><r>1</r><r>1</r><other/><r p:a="2"/></d>'
gzip dump.xml
xmlb load --quiet records dump.xml.gz --split '/*/*:r'
scope='xmlns="urn:d" xmlns:p="urn:p"'
expect 'a split' "dump.xml/000000001.xml=<r $scope>1</r> dump.xml/000000002.xml=<r $scope>1</r> \
dump.xml/000000003.xml=<r p:a=\"2\" $scope/>" "$(rows records)"
xmlb load --quiet records - --split '//*:r' <dump.xml.gz
says 'equal records of a pipe stay apart' 0 'Loaded 0 documents into records, 3 already there.' \
    load records - --split '//*:r' <dump.xml.gz
says 'a path that misses the namespace' 1 'hint: Write the path as: declare default element namespace "urn:d"; /d/r' \
    load records dump.xml.gz --split /d/r
says 'or misses altogether' 1 'error: dump.xml.gz: it has no element on the path' load records dump.xml.gz --split /x
says 'or misses only some files' 0 'warning: dump.xml.gz: it has no element on the path' load records dump.xml.gz in/a.xml --split /a
put dump.xml '<d><r>1</r><r>2</r></d>'
says 'a dump that has shrunk' 1 'dump.xml: it has 2 records, but the table has more from it
  hint: Records are named by their place. Delete the rows from "dump.xml/000000003.xml" on.' \
    load records dump.xml --split /d/r --existing replace
says 'or cannot split' 2 '--split: a file can be split only on a path of element names' load records in --split '//r[1]'
put half.xml '<d><r/><r/><r></d>'
says 'a dump that breaks halfway' 1 'half.xml: after 2 records: line 1, column 15' load records half.xml --split /d/r

xmlb load --quiet one in/a.xml --store
xmlb load --quiet piped - --store <whole/1.xml
echo "<a>$(seq 400000)</a>" >large.xml
says 'the node store' 1 'Loaded 2 documents into the node store, 1 failed.' load many large.xml mixed/[12].xml --store
expect 'its names' 'many/large.xml many/mixed/1.xml one piped' "$(sql 'SELECT name FROM xmlstore.documents ORDER BY 1' | xargs)"
expect 'a large file arrives whole' "$(cksum <large.xml)" "$(sql "SELECT xmlstore.document('many/large.xml')" | cksum)"
says 'a stored document is kept' 0 '1 already there' load one mixed/1.xml --store
says 'also if its replacement is bad' 1 '1 failed' load one mixed/2.xml --store --existing replace
says 'or replaced' 0 '1 replaced' load one mixed/1.xml --store --existing replace
expect 'and no large object stays' '<good/>|0' "$(sql "SELECT xmlstore.document('one'), count(*) FROM pg_largeobject_metadata")"
