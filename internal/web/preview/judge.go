package preview

import (
	"context"
	"fmt"
	"slices"

	"github.com/niclstream/niclstream/internal/judge"
	"github.com/niclstream/niclstream/internal/source/upload"
	"github.com/niclstream/niclstream/worksheet"
)

// ruleTaking is the rule of a check's note that a row takes a sample from someone else.
const ruleTaking = "sample"

func (s *Survey) trial(replace bool) upload.Trial {
	return upload.Trial{Client: s.client, DB: s.db, File: s.file, Replace: replace, Draft: s.Draft, Typed: s.Typed}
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
			hideAmendments(&row.Outcome)
			s.rejectKey(&row.Outcome, "someone else has sent a row with this key, and a lab can change only its own; correct the key, or remove the row")
		}
		if other := s.file.RepeatedKeys[row.Outcome.Line]; other != 0 {
			// That the two rows also make the same sample is no second mistake.
			row.Outcome.Failures = slices.DeleteFunc(slices.Clone(row.Outcome.Failures), s.isKeysOwnSample)
			s.rejectKey(&row.Outcome, fmt.Sprintf("this row has the same key as line %d; a key identifies one row, so remove or correct one of them in the file", other))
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

// hideAmendments removes what a row shows of the amendments of someone else's row with its key.
func hideAmendments(o *worksheet.Outcome) {
	if len(o.Corrected) > 0 {
		o.Failures, o.Warnings = nil, nil // They may quote a corrected cell.
	}
	o.Corrected, o.Waived = nil, nil
}

func isKey(f worksheet.Field) bool { return f.Roles.Has(worksheet.RoleKey) }

func (s *Survey) isKeysOwnSample(f worksheet.Failure) bool {
	return f.Rule == "DOES_NOT_EXIST" && slices.ContainsFunc(s.table.Fields(), func(field worksheet.Field) bool { return field.Name == f.Field && isKey(field) })
}

// rejectKey rejects a row for its key.
func (s *Survey) rejectKey(o *worksheet.Outcome, message string) {
	fields := s.table.Fields()
	failure := worksheet.Failure{Rule: worksheet.RuleKey, Value: o.RecordID, Message: message}
	if key := slices.IndexFunc(fields, isKey); key >= 0 {
		failure.Field = fields[key].Name
	}
	o.Status, o.Values, o.Failures = worksheet.Rejected, nil, append([]worksheet.Failure{failure}, o.Failures...)
}
