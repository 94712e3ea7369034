package feedback

import (
	"testing"

	"github.com/niclstream/niclstream/internal/amend"
	"github.com/niclstream/niclstream/internal/eventually"
	"github.com/niclstream/niclstream/pipeline/pipelinetest"
)

func TestACrewHearsOfAnAmendmentAndItOutlastsTheWrite(t *testing.T) {
	f := newFixture(t)
	await := func(status string) {
		t.Helper()
		eventually.True(t, "the record as "+status, func() bool { return f.text("r").Status == status })
		f.sync()
	}
	f.put("r", 1, `{"a001":"50","b000":[{"id":"c1","form_values":{"b001":"-1"}}]}`)
	f.follow()
	f.sync()
	await("PARSE_FAIL")
	s := &amend.Service{Stream: f.Stream, DB: f.DB, Workbook: pipelinetest.Load(t, workbook(10)), Actor: amend.Operator("")}
	_, err := s.Correct(t.Context(), "cores", []amend.Edit{{RecordID: "r/c1", Cells: map[string]string{"mass": "1"}}}, "sign")
	f.must(err)
	waiver, err := s.Waive(t.Context(), amend.Failures{Table: "plots"}, "deep")
	f.must(err)
	await("LOADED")
	_, err = s.Undo(t.Context(), waiver.ID, "not so deep")
	f.must(err)
	await("PARSE_FAIL")
	f.wantText("r", "PARSE_FAIL", "depth is 50; it must be less than 10")
}
