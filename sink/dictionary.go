package sink

import (
	"context"
	"encoding/binary"
	"fmt"
	"maps"
	"slices"
	"sync"

	"github.com/cespare/xxhash/v2"
	"github.com/jackc/pgx/v5"
	"github.com/klauspost/compress/s2"
)

// A table's inputs repeat their column names and many of their cells, but Postgres
// compresses one row at a time, and so can't use that. An input is therefore packed:
// compressed against a dictionary, which is a few earlier inputs of its table.
//
// A dictionary's ID is its hash, and every transaction that uses one also stores it.
// So whatever a database has lost or had restored, it can unpack all that it holds.

const (
	dictionaryIDBytes = 8
	// dictionaryBytes holds about ten rows. More of them save little.
	dictionaryBytes = 4 << 10
	// dictionaryUses is how many times its own size a dictionary packs before another
	// is made. So dictionaries follow a table as it changes, and take under 1% of the room.
	dictionaryUses   = 128
	usualPackedBytes = 96
	// maxPackedInput leaves larger inputs to Postgres, which compresses them well
	// enough. It also bounds how far a packed input's size understates its real one.
	maxPackedInput = 8 << 10
)

type dictionary struct {
	*s2.Dict
	id      int64
	content []byte
}

// newDictionary samples inputs evenly. Each must have at least s2.MinDictSize bytes.
func newDictionary(inputs [][]byte) *dictionary {
	total := 0
	for _, input := range inputs {
		total += len(input)
	}
	var samples []byte
	for i := 0; i < len(inputs) && len(samples) < dictionaryBytes; i += max(1, total/dictionaryBytes) {
		samples = append(samples, inputs[i]...)
	}
	d := &dictionary{Dict: s2.MakeDict(samples, nil)}
	d.content = d.Bytes()
	d.id = dictionaryID(d.content)
	return d
}

func dictionaryID(content []byte) int64 { return int64(xxhash.Sum64(content)) }

type tableName struct{ product, table string }

// A packer holds the dictionary that each table's inputs are now packed against. It is safe for concurrent use.
type packer struct {
	mu      sync.Mutex
	current map[tableName]*dictionary
	// room is how many more packed bytes each of those may make.
	room map[tableName]int
}

func newPacker() *packer {
	return &packer{current: map[tableName]*dictionary{}, room: map[tableName]int{}}
}

// pack returns the packed input of each rewrite, or nil for one that is to be stored
// as it is, and the dictionaries that must be stored with them.
func (p *packer) pack(rewrites []Rewrite) (packed [][]byte, used []*dictionary) {
	tables := map[tableName][]int{}
	for i, rewrite := range rewrites {
		if r := rewrite.New; isPackable(r) {
			name := tableName{r.Outcome.Product, r.Outcome.Table}
			tables[name] = append(tables[name], i)
		}
	}
	packed = make([][]byte, len(rewrites))
	block := make([]byte, s2.MaxEncodedLen(maxPackedInput))
	for name, places := range tables {
		inputs := make([][]byte, len(places))
		for i, place := range places {
			inputs[i] = rewrites[place].New.Source.Input.Data
		}
		d := p.dictionaryFor(name, inputs)
		all := make([]byte, 0, usualPackedBytes*len(inputs))
		for i, input := range inputs {
			from := len(all)
			all = append(binary.BigEndian.AppendUint64(all, uint64(d.id)), d.Encode(block, input)...)
			if len(all)-from < len(input) {
				packed[places[i]] = all[from:]
			}
		}
		p.spend(name, len(all))
		used = append(used, d)
	}
	return packed, used
}

// isPackable leaves out a record that has been deleted, so that every packed record
// has a null deleted_through. A worker from before packing fails on that null. It
// would otherwise take the record's input to be empty, and store it so.
func isPackable(r *Record) bool {
	size := len(r.Source.Input.Data)
	return size >= s2.MinDictSize && size <= maxPackedInput && r.Source.DeletedThrough == 0
}

func (p *packer) dictionaryFor(name tableName, inputs [][]byte) *dictionary {
	const mostTables = 1024 // Messages can name any number of them.
	p.mu.Lock()
	defer p.mu.Unlock()
	if len(p.room) > mostTables {
		clear(p.current)
		clear(p.room)
	}
	if p.room[name] <= 0 {
		d := newDictionary(inputs)
		p.current[name], p.room[name] = d, dictionaryUses*len(d.content)
	}
	return p.current[name]
}

func (p *packer) spend(name tableName, bytes int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.room[name] -= bytes
}

// queueDictionaries stores dictionaries, in the order of their IDs so that batches don't deadlock.
func queueDictionaries(batch *pgx.Batch, dictionaries []*dictionary) {
	if len(dictionaries) == 0 {
		return
	}
	ids, contents := make([]int64, len(dictionaries)), make([][]byte, len(dictionaries))
	for i, d := range dictionaries {
		ids[i], contents[i] = d.id, d.content
	}
	batch.Queue(`insert into nicl.dictionary select * from unnest($1::bigint[], $2::bytea[]) order by 1 on conflict do nothing`, ids, contents)
}

// A packedInput is a record that has been read but for its input.
type packedInput struct {
	record     *Record
	dictionary int64
	block      []byte
	size       int
}

func readPackedInput(r *Record, packed []byte) (packedInput, error) {
	if len(packed) > dictionaryIDBytes {
		block := packed[dictionaryIDBytes:]
		if size, err := s2.DecodedLen(block); err == nil && size <= maxPackedInput {
			return packedInput{r, int64(binary.BigEndian.Uint64(packed)), block, size}, nil
		}
	}
	return packedInput{}, damaged(r, "its packed input is cut short")
}

// unpack gives records their inputs.
func unpack(ctx context.Context, q querier, inputs []packedInput) error {
	if len(inputs) == 0 {
		return nil
	}
	dictionaries := map[int64]*s2.Dict{}
	for _, in := range inputs {
		dictionaries[in.dictionary] = nil
	}
	var content []byte
	rows, _ := q.Query(ctx, `select content from nicl.dictionary where id = any($1)`, slices.Collect(maps.Keys(dictionaries)))
	_, err := pgx.ForEachRow(rows, []any{&content}, func() error {
		dictionaries[dictionaryID(content)] = s2.NewDict(content) // A changed one is not found under this hash.
		return nil
	})
	if err != nil {
		return err
	}
	for _, in := range inputs {
		d := dictionaries[in.dictionary]
		if d == nil {
			return damaged(in.record, fmt.Sprintf("row %d of nicl.dictionary is missing or changed", in.dictionary))
		}
		if in.record.Source.Input.Data, err = d.Decode(nil, in.block); err != nil {
			return damaged(in.record, "its packed input does not fit its dictionary")
		}
	}
	return nil
}

func damaged(r *Record, cause string) error {
	return fmt.Errorf("record %q of table %q can't be read, since %s; restore a backup, or rebuild into an empty database",
		r.Outcome.RecordID, r.Outcome.Table, cause)
}
