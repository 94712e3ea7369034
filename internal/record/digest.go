package record

import (
	"encoding/binary"

	"github.com/cespare/xxhash/v2"

	"github.com/niclstream/niclstream/worksheet"
)

// contentHash covers all of a message that its outcome's values can depend on.
func contentHash(in *worksheet.Input) int64 {
	var hash xxhash.Digest
	hash.Reset()
	_, _ = hash.WriteString(in.Lab + "\x00" + string(in.DateOrder) + "\x00" + string(in.DecimalMark) + "\x00")
	_, _ = hash.Write(in.Data)
	return int64(hash.Sum64())
}

// OutcomeDigest hashes an outcome's status, failures, warnings, values and amendments.
func OutcomeDigest(o *worksheet.Outcome) int64 {
	var d digester
	d.hash.Reset()
	d.texts(string(o.Status))
	d.numbers(int64(len(o.Failures)), int64(len(o.Warnings)))
	for _, failures := range [...][]worksheet.Failure{o.Failures, o.Warnings} {
		for _, f := range failures {
			d.texts(f.Field, f.Rule, f.Value, f.Message)
		}
	}
	_, _ = d.hash.Write(o.Values)
	for _, c := range o.Corrected {
		d.texts(c.Amendment, c.Field, c.From, c.To)
	}
	for _, w := range o.Waived {
		d.texts(w.Amendment, w.Field, w.Rule, w.Value, w.Message)
	}
	return int64(d.hash.Sum64())
}

// ClaimDigest hashes all that other rows can see of a record's claims. It is 0 for none.
func ClaimDigest(claims []Claim) int64 {
	if len(claims) == 0 {
		return 0
	}
	var d digester
	d.hash.Reset()
	for i := range claims {
		c := &claims[i]
		d.texts(c.Class, c.Tag, c.Barcode, c.Field, c.Product, c.Table, c.RecordID, c.Upload, c.Location)
		d.numbers(int64(c.Line), int64(c.Generation), int64(c.Position), int64(c.Child), c.Start.UnixMicro(), c.End.UnixMicro(),
			bit(c.Shared), bit(c.Pooled), int64(len(c.Parents)))
		for _, parent := range c.Parents {
			d.texts(parent.Class, parent.Tag)
		}
		if c.Values != "" {
			d.texts(c.Values)
		}
	}
	return int64(d.hash.Sum64())
}

// A digester hashes a sequence of fields so that no two sequences run together.
type digester struct{ hash xxhash.Digest }

func (d *digester) numbers(numbers ...int64) {
	var word [8]byte
	for _, n := range numbers {
		binary.LittleEndian.PutUint64(word[:], uint64(n))
		_, _ = d.hash.Write(word[:])
	}
}

func (d *digester) texts(texts ...string) {
	for _, text := range texts {
		d.numbers(int64(len(text)))
		_, _ = d.hash.WriteString(text)
	}
}
