package sink_test

import (
	"testing"

	"github.com/niclstream/niclstream/sink"
	"github.com/niclstream/niclstream/worksheet"
	"github.com/niclstream/niclstream/worksheet/sample"
)

func TestBrowsingASampleTree(t *testing.T) {
	s := newStore(t)
	s.begin().commit(making("parent", "C-1"))
	child := making("child", "C-1.a")
	child.Records[0].New.Lab = "Leaf Lab"
	child.AddClaims[0].Parents = []sample.Ref{{Class: "core", Tag: "C-1"}}
	child.AddReads = reading("child", "C-1").AddReads
	s.begin().commit(child)

	makings, err := s.Makings(s.ctx, sampleKeys("C-1", "C-9"), 10)
	must(t, err)
	equal(t, "makings", makings, []sink.Making{{Class: "core", Tag: "C-1", RecordID: "parent", Lab: upload.Lab}})

	offspring, err := s.Offspring(s.ctx, "core", sampleKeys("C-1"), 10)
	must(t, err)
	equal(t, "offspring", offspring, []sink.Making{
		{Class: "core", Tag: "C-1.a", ParentClasses: []string{"core"}, ParentTags: []string{"C-1"}, RecordID: "child", Lab: "Leaf Lab"},
	})

	named, err := s.NamedBy(s.ctx, upload.Lab, sampleKeys("C-1", "C-1.a"))
	must(t, err)
	equal(t, "samples of the first lab", named, sampleKeys("C-1"))

	holders, err := s.Holders(s.ctx, keysOf("child", "unknown"))
	must(t, err)
	equal(t, "holders", holders, []sink.Holder{{Source: keyOf("child"), Lab: "Leaf Lab", Upload: upload.Name}})

	for lab, want := range map[*string][]string{nil: {"child"}, new("Leaf Lab"): {"child"}, &upload.Lab: nil} {
		var readers []string
		must(t, s.Readers(s.ctx, lab, sampleKeys("C-1"), 10, func(_ string, o *worksheet.Outcome) error {
			readers = append(readers, o.RecordID)
			return nil
		}))
		equal(t, "readers", readers, want)
	}
}
