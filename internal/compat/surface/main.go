// Command surface describes what the module in the working directory offers to
// other programs. scripts/check-releases and scripts/pin-release run it.
//
//	surface api                  prints the Go API as one package, for apidiff
//	surface commands BIN         prints the commands, flags and variables of the programs in BIN
//	surface breaks OLD NEW       prints what breaks between two outputs of "commands"
package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
)

func main() {
	text, err := run(os.Args[1:])
	if err == nil {
		_, err = io.WriteString(os.Stdout, text)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "surface:", err)
		os.Exit(2)
	}
}

func run(args []string) (string, error) {
	switch {
	case len(args) == 1 && args[0] == "api":
		return describeAPI(".")
	case len(args) == 2 && args[0] == "commands":
		return describePrograms(args[1])
	case len(args) == 3 && args[0] == "breaks":
		released, err := os.ReadFile(args[1])
		if err != nil {
			return "", err
		}
		today, err := os.ReadFile(args[2])
		return breaks(string(released), string(today)), err
	}
	return "", errors.New("usage: surface api | commands BIN | breaks OLD NEW")
}

// A listedPackage is what "go list" says of a package.
type listedPackage struct {
	ImportPath, Name, Dir, Export string
	GoFiles                       []string
	Module                        struct {
		Path string
		Main bool
	}
}

// listPackages returns the packages that match a pattern, and all that they import.
func listPackages(dir, pattern string) ([]listedPackage, error) {
	cmd := exec.Command("go", "list", "-deps", "-export", "-buildvcs=false", "-json=ImportPath,Name,Dir,Export,GoFiles,Module", pattern)
	cmd.Dir, cmd.Stderr = dir, os.Stderr
	output, err := cmd.Output()
	if err != nil {
		return nil, fmt.Errorf("go list %s: %w", pattern, err)
	}
	var packages []listedPackage
	for decoder := json.NewDecoder(strings.NewReader(string(output))); decoder.More(); {
		var p listedPackage
		if err := decoder.Decode(&p); err != nil {
			return nil, fmt.Errorf("go list %s: %w", pattern, err)
		}
		packages = append(packages, p)
	}
	return packages, nil
}
