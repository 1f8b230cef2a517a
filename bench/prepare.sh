# shellcheck shell=bash
# What both rigs' run scripts begin with. Takes the database as its argument; with none it unpacks the built-in one.
export FASTGEO_RIG_DIR=$PWD/artifacts/rigs
mkdir -p "$FASTGEO_RIG_DIR"
if [ -n "$1" ]; then
  export FASTGEO_RIG_DB=$1
else
  export FASTGEO_RIG_DB=$FASTGEO_RIG_DIR/built-in.mmdb
  gunzip < src/FastGeo.Engine/BuiltIn/geo-whois-asn-country.mmdb.gz > "$FASTGEO_RIG_DB"
fi
cc -O2 -shared -fPIC bench/libmaxminddb.c -lmaxminddb -o "$FASTGEO_RIG_DIR/libpeer.so"
