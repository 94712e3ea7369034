//go:build ignore

// Pgbin prints the folder of the installed Postgres server.
package main

import (
	"fmt"
	"log"

	"github.com/niclstream/niclstream/sink/localpg"
)

func main() {
	dir, err := localpg.BinDir()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(dir)
}
