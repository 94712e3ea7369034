package preview

import (
	"context"
	"slices"

	"github.com/niclstream/niclstream/internal/judge"
	"github.com/niclstream/niclstream/internal/source/upload"
	"github.com/niclstream/niclstream/worksheet"
)

// ruleTaking is the rule of a check's note that a row takes a sample from someone else.
const ruleTaking = "sample"

func (s *Survey) trial(replace bool) upload.Trial {
	return upload.Trial{Client: s.client, DB: s.db, File: s.file, Replace: replace}
}

// FindTakings sets Takings, without the work of judging every row.
func (s *Survey) FindTakings(ctx context.Context, replace bool) (err error) {
	s.Takings, err = s.trial(replace).Takings(ctx)
	return err
}

// Judge sets Takings, and visits each row's cells, under the file's columns, with the
// outcome that it would have. With replace, the upload's other rows count as deleted.
func (s *Survey) Judge(ctx context.Context, replace bool, visit func(cells []string, o *worksheet.Outcome) error) error {
	takers := map[string]*judge.Taking{}
	settled := func(takings []judge.Taking) error {
		s.Takings = takings
		for i := range takings {
			if takings[i].InFile {
				takers[takings[i].Claim.RecordID] = &takings[i]
			}
		}
		return nil
	}
	return s.trial(replace).Run(ctx, settled, func(cells []string, row *worksheet.Row) error {
		forbidden, err := s.forbidden.Get(keyOf(row.ID))
		if err != nil {
			return err
		}
		if taking := takers[row.ID]; taking != nil {
			s.noteTaking(&row.Outcome, taking)
		}
		if forbidden != 0 {
			s.forbid(&row.Outcome)
		}
		return visit(cells, &row.Outcome)
	})
}

// noteTaking rejects a lab's row, and warns an operator.
func (s *Survey) noteTaking(o *worksheet.Outcome, taking *judge.Taking) {
	note := worksheet.Failure{
		Field: taking.Claim.Field, Rule: ruleTaking, Value: taking.Claim.Ref().Tag, Message: upload.DescribeTaking(taking, !s.ownOnly),
	}
	if !s.ownOnly {
		o.Warnings = append(slices.Clip(o.Warnings), note)
		return
	}
	note.Message += "; correct the tag, or ask the data manager to send the file"
	o.Status, o.Values, o.Failures = worksheet.Rejected, nil, []worksheet.Failure{note}
}

func (s *Survey) forbid(o *worksheet.Outcome) {
	fields := s.table.Fields()
	key := slices.IndexFunc(fields, func(f worksheet.Field) bool { return f.Roles.Has(worksheet.RoleKey) })
	failure := worksheet.Failure{Rule: worksheet.RuleKey, Value: o.RecordID,
		Message: "someone else has sent a row with this key, and a lab can change only its own; correct the key, or remove the row"}
	if key >= 0 {
		failure.Field = fields[key].Name
	}
	o.Status, o.Values, o.Failures = worksheet.Rejected, nil, append([]worksheet.Failure{failure}, o.Failures...)
}
