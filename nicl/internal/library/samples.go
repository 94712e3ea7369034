package library

import (
	"errors"

	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

func init() {
	define("Samples",
		sampleRule("EXISTS", eval.NeedsSample, []string{"EXISTS_IN_DB"},
			"The record needs the sample with this tag, and waits until another record has made it.",
			eval.Example{Script: "[EXISTS]", In: `"CORE-9"`, Fail: "EXISTS", Workbook: true}),
		sampleRule("DOES_NOT_EXIST", eval.MakesSample, []string{"DOES_NOT_EXIST_IN_DB"},
			"The record makes the sample with this tag, and fails if an earlier record has made it.",
			eval.Example{Script: "[DOES_NOT_EXIST]", In: `"CORE-1"`, Fail: "DOES_NOT_EXIST", Workbook: true}),
		sampleRule("MIGHT_EXIST", eval.SharesSample, nil,
			"The record makes the sample with this tag, which other records may make too.",
			eval.Example{Script: "[MIGHT_EXIST]", In: `"CORE-1"`, Want: `"CORE-1"`, Workbook: true}),
		eval.Func{
			Name: "REFERENCE_SAMPLE_EXISTS", Uses: eval.UsesSamples,
			Params: []eval.Param{{Name: "value"}, {Name: "by", Type: eval.Text}, {Name: "class", Type: eval.Text}},
			Summary: "As `EXISTS` in the class, but the sample does not become a parent. The first argument is `'tag'`. " +
				"It may stand under a condition, but cannot be one.",
			Examples:         []eval.Example{{Script: "[REFERENCE_SAMPLE_EXISTS('tag', 'core_in.sampleID')]", In: `"CORE-1"`, Want: `"CORE-1"`, Workbook: true}},
			PrepareValidator: prepareReference,
		},
		eval.Func{
			Name: "DERIVE_FROM_SAMPLE_TREE", Params: []eval.Param{{Name: "value"}, {Name: "classes", Variadic: true}},
			Implied: eval.Always, Returns: eval.Single, Uses: eval.UsesSamples,
			Summary: "Among the needed samples and their ancestors, finds those of the classes, and takes from the records that made them " +
				"what the field's role says: the earliest `start`, the latest `end`, or the nearest `location` that contains them all. " +
				"If there are none, the value stays as it is.",
			Examples: []eval.Example{{Script: "[DERIVE_FROM_SAMPLE_TREE('core_in.sampleID')]", Want: `{"date":"2024-06-01T00:00:00Z"}`, Workbook: true}},
			Prepare:  prepareDerive, Shortcut: deriveShortcut,
		},
		eval.Func{
			Name: "SAMPLE_CLASS", Params: oneValue, Returns: eval.Text, Uses: eval.UsesSamples,
			Summary:  "The class of the first sample that the record needs. The argument has no effect.",
			Examples: []eval.Example{{Script: "SAMPLE_CLASS('sample')", Want: `"core_in.sampleID"`, Workbook: true}},
			Prepare: func(s *eval.Site) (eval.Run, error) {
				s.ReadNeeds()
				return func(c eval.Call) (value.Value, error) {
					class, err := c.Host.SampleClass()
					if class == "" || err != nil {
						return value.Void, hostFault(c, value.Void, err)
					}
					return value.Text(class), nil
				}, nil
			},
		},
	)
}

// hostFault turns a host's error into a failure whose message is that error's text.
// It returns nil and ErrUnavailable as they are.
func hostFault(c eval.Call, v value.Value, err error) error {
	if err == nil || errors.Is(err, eval.ErrUnavailable) {
		return err
	}
	return &eval.Fault{Rule: c.Site.Name, Value: v, Message: err.Error(), Cause: err}
}

func sampleRule(name string, use eval.SampleUse, aliases []string, summary string, example eval.Example) eval.Func {
	validator := &eval.Validator{Whole: true, Test: func(c eval.Call, tags value.Value) (bool, error) {
		return true, hostFault(c, tags, c.Host.CheckSample(c.Slot(), use, "", tags))
	}}
	return eval.Func{
		Name: name, Aliases: aliases, Params: oneValue, Implied: eval.Always, Uses: eval.UsesSamples,
		Summary: summary + " A list is a list of tags, and a blank passes. It cannot stand under a condition.", Examples: []eval.Example{example},
		PrepareValidator: func(s *eval.Site) (*eval.Validator, error) { return validator, s.UseSamples(use) },
		Shortcut:         sampleShortcut(use),
	}
}

func prepareReference(s *eval.Site) (*eval.Validator, error) {
	if by, _ := s.Constant(1); by.String() != "tag" && by.String() != "barcode" {
		s.Warn("REFERENCE_SAMPLE_EXISTS takes 'tag' and then the class")
	}
	if class, ok := s.Constant(2); ok {
		s.NameClasses([]string{class.String()})
	}
	return &eval.Validator{Whole: true, Test: func(c eval.Call, tags value.Value) (bool, error) {
		if tags.IsBlank() {
			return true, nil
		}
		return true, hostFault(c, tags, c.Host.CheckSample(c.Slot(), eval.RefersToSample, c.Text(2), tags))
	}}, s.UseSamples(eval.RefersToSample)
}

// constantClasses returns the classes that are known at compile time, and whether that is all of them.
func constantClasses(s *eval.Site) (known []string, all bool) {
	all = true
	for i := 1; i < len(s.Args); i++ {
		classes, ok := s.Constant(i)
		known, all = append(known, filledTexts(classes)...), all && ok
	}
	return known, all
}

func prepareDerive(s *eval.Site) (eval.Run, error) {
	switch {
	case len(s.Args) < 2:
		return nil, errors.New("it needs the classes of the samples to derive from")
	case s.Self().Role == 0 && !s.Scope().ScriptsOnly:
		return nil, errors.New("the field needs the role start, end or location, which says what to take from the samples")
	}
	known, allKnown := constantClasses(s)
	s.NameClasses(known)
	s.ReadNeeds()
	return func(c eval.Call) (value.Value, error) {
		classes := known
		if !allKnown {
			classes = filledTexts(c.Args[1:]...)
		}
		derived, err := c.Host.Derive(c.Slot(), classes)
		if derived.IsVoid() || err != nil {
			return c.Args[0], hostFault(c, c.Args[0], err)
		}
		return derived, nil
	}, nil
}

func sampleShortcut(use eval.SampleUse) func(*eval.Site, eval.Expr) eval.Expr {
	return func(s *eval.Site, general eval.Expr) eval.Expr {
		return func(m *eval.Machine, in value.Value) (value.Value, error) {
			if !in.IsVoid() && !isShortText(in) {
				return general(m, in)
			}
			if err := m.Host.CheckSample(m.Slot(), use, "", in); err != nil {
				return value.Void, hostFault(eval.Call{Machine: m, Site: s}, in, err)
			}
			return in, nil
		}
	}
}

func deriveShortcut(s *eval.Site, general eval.Expr) eval.Expr {
	classes, constant := constantClasses(s)
	if !constant {
		return general
	}
	return func(m *eval.Machine, in value.Value) (value.Value, error) {
		if !in.IsVoid() {
			return general(m, in)
		}
		derived, err := m.Host.Derive(m.Slot(), classes)
		if err != nil {
			return value.Void, hostFault(eval.Call{Machine: m, Site: s}, in, err)
		}
		return derived, m.Hold(derived)
	}
}
