package judge

import "github.com/niclstream/niclstream/worksheet"

// A file's record that bears on others can't be reported until all the others have
// been judged, since a later one may change its outcome. Its input and its latest
// outcomes wait on disk.

func (t *Trial) putInputAside(e *Entry) (err error) {
	p := &t.packer
	p.reset()
	p.words(e.table.Product, e.table.Name)
	p.texts(e.id)
	p.list(e.typed)
	p.merged(&e.merged)
	t.records[t.assign(e)].input, err = t.inputs.Append(p.buffer)
	return err
}

func (t *Trial) fetchEntry(n number) (*Entry, error) {
	packed, err := t.inputs.Read(t.records[n].input)
	if err != nil {
		return nil, err
	}
	u := t.packer.unpacker(packed)
	e := &Entry{trialState: trialState{number: n, numbered: true, fromFile: true}}
	e.identity = identity{t.book.Table(u.word(), u.word()), u.Text(), t.records[n].key}
	e.typed, e.merged = u.list(), u.merged()
	return e, nil
}

func (t *Trial) putOutcomesAside(e *Entry) (err error) {
	p := &t.packer
	p.reset()
	p.list(e.typed)
	for _, row := range t.book.reported(e) {
		p.row(row)
	}
	t.records[e.number].rows, err = t.outcomes.Append(p.buffer)
	return err
}

// fetchOutcomes visits the rows that a record had when it was last judged.
func (t *Trial) fetchOutcomes(n number, row *worksheet.Row, visit Visitor) error {
	packed, err := t.outcomes.Read(t.records[n].rows)
	if err != nil {
		return err
	}
	u := t.packer.unpacker(packed)
	for typed := u.list(); u.more(); {
		if err := u.row(row); err != nil {
			return err
		}
		if err := visit(typed, row); err != nil {
			return err
		}
	}
	return nil
}
