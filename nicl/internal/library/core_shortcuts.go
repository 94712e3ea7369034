package library

import (
	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

// This file holds the shortcuts of the few functions that make up most of every worksheet.

// coreShort is the length up to which text is too short to be worth charging for.
const coreShort = 128

func coreIsShortText(v value.Value) bool {
	return v.Kind() == value.KindText && len(v.String()) <= coreShort
}

// coreIsKnowable reports whether a shortcut may look at an argument that general may then evaluate.
func coreIsKnowable(arg *eval.Arg) bool { return arg.Constant || arg.Slot >= 0 || arg.Repeatable }

// coreKnown returns such an argument, or VOID if it has no value yet.
func coreKnown(m *eval.Machine, arg *eval.Arg) (v value.Value) {
	switch {
	case arg.Constant:
		return arg.Value
	case arg.Slot >= 0:
		v, _ = m.Result(arg.Slot)
	default:
		v, _ = arg.Eval(m, value.Void)
	}
	return v
}

func coreRequireShortcut(_ *eval.Site, general eval.Expr) eval.Expr {
	return func(m *eval.Machine, in value.Value) (value.Value, error) {
		if in.IsPlainlyFilled() {
			return in, nil
		}
		return general(m, in)
	}
}

func coreDefaultShortcut(s *eval.Site, general eval.Expr) eval.Expr {
	fallback, ok := s.Constant(1)
	if !ok || fallback.Weight() > coreShort {
		return general
	}
	return func(m *eval.Machine, in value.Value) (value.Value, error) {
		switch {
		case in.IsVoid():
			return fallback, nil
		case in.IsPlainlyFilled():
			return in, nil
		}
		return general(m, in)
	}
}

func coreBlankShortcut(wanted bool) func(*eval.Site, eval.Expr) eval.Expr {
	return func(_ *eval.Site, general eval.Expr) eval.Expr {
		return func(m *eval.Machine, in value.Value) (value.Value, error) {
			if in.IsVoid() || in.IsPlainlyFilled() {
				return value.Bool(in.IsVoid() == wanted), nil
			}
			return general(m, in)
		}
	}
}

func coreASCIIShortcut(_ *eval.Site, general eval.Expr) eval.Expr {
	return func(m *eval.Machine, in value.Value) (value.Value, error) {
		if in.IsVoid() || coreIsShortText(in) && value.IsPlainASCII(in.String()) {
			return in, nil
		}
		return general(m, in)
	}
}

func coreLOVShortcut(s *eval.Site, general eval.Expr) eval.Expr {
	list := s.Scope().Lists[s.Self().List]
	if list == nil || len(s.Args) > 1 {
		return general
	}
	return func(m *eval.Machine, in value.Value) (value.Value, error) {
		if in.IsVoid() || coreIsShortText(in) && list.Index(in.String()) >= 0 {
			return in, nil
		}
		return general(m, in)
	}
}

func coreLimitShortcut(from, to int) func(*eval.Site, eval.Expr) eval.Expr {
	return func(s *eval.Site, general eval.Expr) eval.Expr {
		arg := s.Args[1]
		if !coreIsKnowable(&arg) {
			return general
		}
		return func(m *eval.Machine, in value.Value) (value.Value, error) {
			if order, ok := value.QuickCompare(in, coreKnown(m, &arg)); ok && from <= order && order <= to {
				return in, nil
			}
			return general(m, in)
		}
	}
}

func coreConvertToUTCShortcut(s *eval.Site, general eval.Expr) eval.Expr {
	slot := s.Args[1].Slot
	if slot < 0 {
		return general
	}
	return func(m *eval.Machine, in value.Value) (value.Value, error) {
		if name, _ := m.Result(slot); in.Kind() == value.KindDate && coreIsShortText(name) {
			if place, _ := m.Location(name.String()); place.Zone != nil {
				if date, err := m.Zones.InZone(in, place.Zone); err == nil {
					return date, nil
				}
			}
		}
		return general(m, in)
	}
}

func coreLocationTypeShortcut(s *eval.Site, general eval.Expr) eval.Expr {
	wanted, ok := s.Constant(1)
	if !ok || !coreIsShortText(wanted) || wanted.IsBlank() {
		return general
	}
	return func(m *eval.Machine, in value.Value) (value.Value, error) {
		if coreIsShortText(in) {
			if place, known := m.Location(in.String()); known && place.Type == wanted.String() {
				return in, nil
			}
		}
		return general(m, in)
	}
}

func coreAffixShortcut(has func(s, affix string) bool) func(*eval.Site, eval.Expr) eval.Expr {
	return func(s *eval.Site, general eval.Expr) eval.Expr {
		arg := s.Args[1]
		if !coreIsKnowable(&arg) {
			return general
		}
		return func(m *eval.Machine, in value.Value) (value.Value, error) {
			if affix := coreKnown(m, &arg); coreIsShortText(in) && coreIsShortText(affix) {
				return value.Bool(has(in.String(), affix.String())), nil
			}
			return general(m, in)
		}
	}
}

func coreSampleShortcut(use eval.SampleUse) func(*eval.Site, eval.Expr) eval.Expr {
	return func(s *eval.Site, general eval.Expr) eval.Expr {
		return func(m *eval.Machine, in value.Value) (value.Value, error) {
			if !in.IsVoid() && !coreIsShortText(in) {
				return general(m, in)
			}
			if err := m.Host.CheckSample(m.Slot(), use, "", in); err != nil {
				return value.Void, coreHostFault(eval.Call{Machine: m, Site: s}, in, err)
			}
			return in, nil
		}
	}
}

func coreDeriveShortcut(s *eval.Site, general eval.Expr) eval.Expr {
	classes, constant := coreConstantClasses(s)
	if !constant {
		return general
	}
	return func(m *eval.Machine, in value.Value) (value.Value, error) {
		if !in.IsVoid() {
			return general(m, in)
		}
		derived, err := m.Host.Derive(m.Slot(), classes)
		if err != nil {
			return value.Void, coreHostFault(eval.Call{Machine: m, Site: s}, in, err)
		}
		return derived, m.Hold(derived)
	}
}
