// Package release makes and keeps frozen data packages. A package is a zip that
// an archive can take as it is: a Frictionless Data Package with EML beside it.
// It is built once and stored, so asking again gives the same bytes.
package release

import (
	"regexp"
	"slices"
	"time"

	"github.com/niclstream/niclstream/internal/invalid"
)

// A Release describes a package.
type Release struct {
	Name string `json:"name"`
	// Product is empty for a release of all tables.
	Product  string    `json:"product,omitempty"`
	Created  time.Time `json:"created"`
	Workbook string    `json:"workbook"`
	// Previous names the release that the changes are counted from, if there is one.
	Previous string `json:"previous,omitempty"`
	Changes
	Tables []Table `json:"tables"`
	Bytes  int64   `json:"bytes"`
	SHA256 string  `json:"sha256"`
}

// A Table is one of a release's, or one that only the previous release had.
type Table struct {
	Product string `json:"product"`
	Table   string `json:"table"`
	// Path is its file in the package. A table that is gone has none.
	Path string `json:"path,omitempty"`
	Changes
}

// Changes counts rows, and how they differ from those of the previous release.
type Changes struct {
	Rows    int `json:"rows"`
	Added   int `json:"added"`
	Changed int `json:"changed"`
	Removed int `json:"removed"`
}

func (r *Release) add(t Table) {
	r.Tables = append(r.Tables, t)
	r.Changes = Changes{r.Rows + t.Rows, r.Added + t.Added, r.Changed + t.Changed, r.Removed + t.Removed}
}

// Covers reports whether a release has the tables of a product.
func (r *Release) Covers(product string) bool { return r.Product == "" || r.Product == product }

// Before returns the release that a new one of a product is compared with: the
// latest that has all its tables. It is nil if there is none.
func Before(oldestFirst []*Release, product string) *Release {
	for _, r := range slices.Backward(oldestFirst) {
		if r.Covers(product) {
			return r
		}
	}
	return nil
}

var namePattern = regexp.MustCompile(`^[A-Za-z0-9_-]+(\.[A-Za-z0-9_-]+)*$`)

// CheckName refuses a name that would not do in a file's name, an address and a subject.
func CheckName(name string) error {
	const longest = 100
	if len(name) > longest || !namePattern.MatchString(name) {
		return invalid.Errorf("%q can't name a release; use up to %d letters, digits, hyphens, underscores and inner dots, as in 2026.1", name, longest)
	}
	return nil
}
