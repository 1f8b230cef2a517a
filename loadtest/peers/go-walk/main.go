// maxminddb-golang as the peer of "fastgeo db networks" and "fastgeo db verify".
// Usage: go-walk networks|verify FILE
package main

import (
	"bufio"
	"encoding/json"
	"log"
	"os"

	maxminddb "github.com/oschwald/maxminddb-golang"
)

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func main() {
	db, err := maxminddb.Open(os.Args[2])
	check(err)
	if os.Args[1] == "verify" {
		check(db.Verify())
		return
	}

	out := bufio.NewWriterSize(os.Stdout, 1<<16)
	defer out.Flush()
	lines := json.NewEncoder(out)
	networks := db.Networks(maxminddb.SkipAliasedNetworks)
	for networks.Next() {
		var record interface{}
		network, err := networks.Network(&record)
		check(err)
		check(lines.Encode(map[string]interface{}{"network": network.String(), "record": record}))
	}
	check(networks.Err())
}
