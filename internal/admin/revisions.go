package admin

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/niclstream/niclstream/internal/report"
	"github.com/niclstream/niclstream/internal/rulediff"
	"github.com/niclstream/niclstream/pipeline/stream"
	"github.com/niclstream/niclstream/worksheet"
)

// ErrNoRevision says that no revision has some number.
var ErrNoRevision = errors.New("there is no revision")

// A Revision is a publication, with its workbook and what that changed.
type Revision struct {
	stream.Revision
	Workbook *worksheet.Workbook
	// Diff is from the revision before.
	Diff *rulediff.Diff
	// Restores is the number of the last revision before it with the same workbook, or 0.
	Restores int
	Current  bool
}

// Summary says on one line what the revision changed.
func (r *Revision) Summary() string {
	switch {
	case r.Restores != 0:
		return fmt.Sprintf("back to revision %d", r.Restores)
	case r.Number == 1:
		return "the first, with " + report.Count(len(r.Workbook.Worksheets()), "table")
	}
	return r.Diff.Summary()
}

// EachRevision visits the revisions, the newest first, until visit returns false.
// It starts at a number, or at the current revision if that is 0.
func EachRevision(ctx context.Context, client *stream.Client, from int, visit func(*Revision) (more bool)) error {
	all, err := client.Revisions(ctx)
	if err != nil {
		return err
	}
	if len(all) == 0 {
		return stream.ErrNoWorkbook
	}
	at := len(all) - 1
	if from != 0 {
		if at = slices.IndexFunc(all, func(r stream.Revision) bool { return r.Number == from }); at < 0 {
			return fmt.Errorf("%w %d; the newest is %d", ErrNoRevision, from, all[len(all)-1].Number)
		}
	}
	workbook, err := client.Workbook(ctx, all[at].Hash)
	if err != nil {
		return err
	}
	for ; at >= 0; at-- {
		revision := &Revision{Revision: all[at], Workbook: workbook, Current: at == len(all)-1}
		for _, earlier := range all[:at] {
			if earlier.Hash == revision.Hash {
				revision.Restores = earlier.Number
			}
		}
		if workbook = nil; at > 0 {
			if workbook, err = client.Workbook(ctx, all[at-1].Hash); err != nil {
				return err
			}
		}
		if revision.Diff, err = rulediff.Compare(workbook, revision.Workbook); err != nil || !visit(revision) {
			return err
		}
	}
	return nil
}

// FindRevision returns the revision with a number. It may fail with ErrNoRevision.
func FindRevision(ctx context.Context, client *stream.Client, number int) (found *Revision, err error) {
	if number < 1 {
		return nil, fmt.Errorf("%w %d; the first is 1", ErrNoRevision, number)
	}
	err = EachRevision(ctx, client, number, func(r *Revision) bool {
		found = r
		return false
	})
	return found, err
}

// A Proposal is a workbook, beside the one that it would replace.
type Proposal struct {
	// Workbook and Diff are nil if one of the findings is an error.
	Workbook *worksheet.Workbook
	Diff     *rulediff.Diff
	// Base is the current revision, or the zero one if there is none.
	Base stream.Revision
	// Findings leaves out the warnings that Base has too, and Known counts those.
	Findings []worksheet.Finding
	Known    int
}

// Propose compares what worksheet.Load gave with the current revision.
func Propose(ctx context.Context, client *stream.Client, workbook *worksheet.Workbook, findings []worksheet.Finding) (*Proposal, error) {
	current, base, err := client.Follow().Current(ctx)
	if err != nil && !errors.Is(err, stream.ErrNoWorkbook) {
		return nil, err
	}
	p := &Proposal{Workbook: workbook, Base: base}
	if p.Findings, err = rulediff.NewFindings(current, findings); err != nil {
		return nil, fmt.Errorf("lint revision %d: %w", base.Number, err)
	}
	if p.Known = len(findings) - len(p.Findings); workbook != nil {
		p.Diff, err = rulediff.Compare(current, workbook)
	}
	return p, err
}

// IsCurrent reports whether the workbook is the published one already.
func (p *Proposal) IsCurrent() bool { return p.Workbook != nil && p.Workbook.Hash() == p.Base.Hash }

// Drops returns the tables that the workbook lacks, as PublishOptions.Remove names them.
func (p *Proposal) Drops() (tables []string) {
	for _, table := range p.Diff.Tables {
		if table.Change == rulediff.Removed {
			tables = append(tables, table.Name)
		}
	}
	return tables
}

// Check returns why PublishWorkbook would refuse the workbook even with its Drops allowed, or nil.
func (p *Proposal) Check(ctx context.Context, client *stream.Client) error {
	if p.Base.Number == 0 {
		return nil
	}
	return checkSuccessor(ctx, client, p.Workbook, p.Base, p.Drops())
}
