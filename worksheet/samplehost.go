package worksheet

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/niclstream/niclstream/internal/crowd"
	"github.com/niclstream/niclstream/nicl"
	"github.com/niclstream/niclstream/worksheet/sample"
)

// sampling is the part of an evaluator that answers questions about samples.
type sampling struct {
	view     *sample.View // nil before anything is looked up
	mentions *mentions
	complete bool   // the row has all that it needs
	asked    []bool // of each sample field
	scratch  []sample.Need

	derivedFromNothing bool      // a script derived, but the row names no sample
	warnings           []Failure // about what could not be derived
}

func (s *sampling) resetSampling(complete bool) {
	s.complete, s.derivedFromNothing, s.warnings = complete, false, nil
	clear(s.asked)
}

var sampleRules = map[nicl.SampleUse]string{
	nicl.NeedsSample: "EXISTS", nicl.MakesSample: "DOES_NOT_EXIST", nicl.SharesSample: "MIGHT_EXIST",
}

func (e *evaluator) CheckSample(slot int, use nicl.SampleUse, class string, tags nicl.Value) error {
	switch {
	case e.view == nil:
		return nil
	case use == nicl.RefersToSample:
		return e.checkReferences(slot, class, tags)
	case e.engine.State(slot) != nicl.Created:
		return nil // Its create script asks; askUnasked will judge the value that it makes.
	}
	return e.ask(e.sheet.samples.bySlot[slot])
}

func (e *evaluator) ask(field int) error {
	e.asked[field] = true
	f := &e.sheet.samples.fields[field]
	if f.needs() {
		return e.checkNeeds(f)
	}
	return e.checkMakes(f)
}

// askUnasked judges the sample fields whose scripts did not, so that no row is
// accepted without its samples: a script is skipped if it reads a value that would
// come from the very sample that is missing.
func (e *evaluator) askUnasked(failures []nicl.Failure) []nicl.Failure {
	for _, needs := range [...]bool{true, false} {
		for i := range e.sheet.samples.fields {
			f := &e.sheet.samples.fields[i]
			if e.asked[i] || f.needs() != needs || !needs && len(failures) > 0 || !e.isSound(f.slot, failures) {
				continue
			}
			if err := e.ask(i); err != nil && !errors.Is(err, nicl.ErrUnavailable) {
				failures = e.insert(failures, nicl.Failure{Slot: f.slot, Rule: sampleRules[f.use], Message: err.Error(), Err: err})
			}
		}
	}
	return failures
}

func (e *evaluator) isOfNeed(failure nicl.Failure) bool {
	return slices.ContainsFunc(e.sheet.samples.fields, func(f sampleField) bool {
		return f.needs() && slices.Contains(f.slots(), failure.Slot)
	})
}

func (e *evaluator) checkNeeds(f *sampleField) error {
	if e.complete {
		return nil
	}
	if _, err := e.named(f); err != nil {
		return err
	}
	var missing []sample.Need
	for i, need := range e.mentions.needs {
		if e.mentions.slots[i] != f.slot {
			continue
		}
		switch problem := e.view.Need(i); problem.Kind {
		case sample.None:
		case sample.Missing:
			missing = append(missing, need)
		default:
			return e.fault(f.slot, need, problem)
		}
	}
	return e.notArrived(f.slot, missing)
}

func (e *evaluator) checkReferences(slot int, class string, tags nicl.Value) error {
	var missing []sample.Need
	for i := range count(tags) {
		need := sample.Need{Classes: splitList(class), Tag: element(tags, i)}
		if need.Tag == "" {
			continue
		}
		switch problem := e.view.Reference(need); problem.Kind {
		case sample.None:
		case sample.Missing:
			missing = append(missing, need)
		default:
			return e.fault(slot, need, problem)
		}
	}
	return e.notArrived(slot, missing)
}

func (e *evaluator) checkMakes(f *sampleField) error {
	named, err := e.named(f)
	if err != nil {
		return err
	}
	name := e.sheet.fields[f.slot].Name
	for _, n := range named {
		if len(n.Classes) == 0 {
			return fmt.Errorf("%s names a sample, but %s, which holds its class, is blank", name, e.sheet.fields[f.class].Name)
		}
		if len(n.Tag) > maxTagBytes || len(n.Barcode) > maxTagBytes || len(n.Classes[0]) > maxTagBytes {
			return fmt.Errorf("%s names a sample whose tag, barcode or class is over the limit of %d bytes", name, maxTagBytes)
		}
		problem := e.view.Make(sample.Made{
			Class: n.Classes[0], Tag: n.Tag, Barcode: n.Barcode, Field: name,
			Exclusive: f.use == nicl.MakesSample, Pooled: f.pooled, Main: f.main,
		})
		if problem.Kind != sample.None {
			return e.fault(f.slot, n, problem)
		}
	}
	return nil
}

// maxTagBytes bounds what every child's claim and every rival's message repeats.
const maxTagBytes = 1000

func (e *evaluator) SampleClass() (string, error) {
	switch {
	case e.sheet.samples == nil:
		return "", nil
	case e.view == nil || !e.complete:
		return "", nicl.ErrUnavailable
	}
	return e.view.Class(), nil
}

func (e *evaluator) Derive(slot int, classes []string) (nicl.Value, error) {
	switch {
	case e.sheet.samples == nil:
		return nicl.Value{}, nil
	case e.view == nil || !e.complete:
		return nicl.Value{}, nicl.ErrUnavailable
	case len(e.mentions.needs) == 0:
		e.derivedFromNothing = true
		return nicl.Value{}, nil
	}
	field := &e.sheet.fields[slot]
	extent := extent{local: field.IsDay()}
	for claim := range e.view.Representatives(classes, sightOf(field.Roles)) {
		extent.add(claim, e.sheet.workbook.locations)
	}
	v, role := extent.value(field.Roles)
	if v.IsBlank() {
		e.warnings = append(e.warnings, Failure{
			Field: field.Name, Rule: "DERIVE_FROM_SAMPLE_TREE", Message: field.Name + " could not be derived: " + extent.whyBlank(role, classes),
		})
	}
	return v, nil
}

// sightOf returns what [extent.value] takes from claims for a field of these roles.
func sightOf(roles Role) crowd.Sight {
	switch {
	case roles.Has(RoleLocation):
		return crowd.Places
	case roles.Has(RoleStart):
		return crowd.Starts
	}
	return crowd.Ends
}

// An extent is the time and place that contain the activities of some claims.
type extent struct {
	start, end   time.Time
	location     string
	found, apart bool // there is a claim; no location contains them all
	local        bool // the times are in the zones of their claims, for a field that takes their day
}

func (x *extent) add(c *sample.Claim, locations *locations) {
	x.found = true
	zone := time.UTC
	if x.local {
		zone = locations.zone(c.Location)
	}
	if !c.Start.IsZero() && (x.start.IsZero() || c.Start.Before(x.start)) {
		x.start = c.Start.In(zone)
	}
	if !c.End.IsZero() && (x.end.IsZero() || c.End.After(x.end)) {
		x.end = c.End.In(zone)
	}
	switch {
	case c.Location == "" || x.apart:
	case x.location == "":
		x.location = c.Location
	default:
		x.location = locations.common(x.location, c.Location)
		x.apart = x.location == ""
	}
}

// value returns what a field of these roles takes, and for which of them.
func (x *extent) value(roles Role) (nicl.Value, Role) {
	instant, role := x.end, RoleEnd
	switch {
	case roles.Has(RoleLocation):
		if x.location == "" {
			return nicl.Value{}, RoleLocation
		}
		return nicl.Text(x.location), RoleLocation
	case roles.Has(RoleStart):
		instant, role = x.start, RoleStart
	}
	if instant.IsZero() {
		return nicl.Value{}, role
	}
	return nicl.Date(instant), role
}

func (x *extent) whyBlank(role Role, classes []string) string {
	switch {
	case !x.found:
		return "neither the row's samples nor their ancestors are of class " + strings.Join(classes, " or ")
	case role == RoleLocation && x.apart:
		return "no location contains those of all its samples"
	}
	return "the rows that made its samples have no " + role.String()
}
