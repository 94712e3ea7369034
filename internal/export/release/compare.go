package release

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/cespare/xxhash/v2"

	"github.com/niclstream/niclstream/internal/spill"
)

// A comparison counts how a table's rows differ from those of the previous package.
// It reads that package's own file, so it needs nothing else to have been kept.
type comparison struct {
	Changes
	header []string
	// before has the digest of each earlier row, by its ID.
	before *spill.Table
	buffer []byte
}

// compareWith begins with every earlier row counted as removed. previous may be nil.
func compareWith(previous *Package, t *dataTable) (c *comparison, err error) {
	var old Table
	if previous != nil {
		if at := slices.IndexFunc(previous.Tables, t.isSame); at >= 0 {
			old = previous.Tables[at]
		}
	}
	c = &comparison{Changes: Changes{Removed: old.Rows}}
	for _, column := range t.Columns {
		c.header = append(c.header, column.Header)
	}
	if c.before, err = spill.NewTable(old.Rows); err != nil || old.Rows == 0 {
		return c, err
	}
	if err := c.remember(previous, old.Path); err != nil {
		c.close()
		return nil, fmt.Errorf("read %s of release %s: %w", old.Path, previous.Name, err)
	}
	return c, nil
}

func (c *comparison) remember(previous *Package, path string) error {
	file, err := previous.files.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	rows := csv.NewReader(file)
	header, err := rows.Read()
	rows.ReuseRecord = true
	for err == nil {
		var cells []string
		if cells, err = rows.Read(); err == nil {
			_, err = c.before.Set(c.digest(header, cells))
		}
	}
	if errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

func (c *comparison) add(cells []string) error {
	id, digest := c.digest(c.header, cells)
	before, err := c.before.Get(id)
	c.Rows++
	if before == 0 {
		c.Added++
		return err
	}
	c.Removed--
	if before != digest {
		c.Changed++
	}
	return err
}

// digest hashes a row's ID and its cells. Neither the order of the columns counts,
// nor a blank one. The second hash is never 0.
func (c *comparison) digest(header, cells []string) (id spill.Key, digest uint64) {
	// A CSV reader drops the return before a line feed.
	asRead := func(cell string) string { return strings.ReplaceAll(cell, "\r\n", "\n") }
	for i, cell := range cells {
		if cell != "" {
			c.buffer = append(append(append(c.buffer[:0], asRead(header[i])...), 0), asRead(cell)...)
			digest += xxhash.Sum64(c.buffer)
		}
	}
	return spill.KeyOf([]byte(asRead(cells[0]))), digest | 1
}

func (c *comparison) close() { _ = c.before.Close() } // Nothing in its file is still wanted.
