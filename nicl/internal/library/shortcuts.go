package library

import (
	"github.com/niclstream/niclstream/nicl/internal/eval"
	"github.com/niclstream/niclstream/nicl/internal/value"
)

// The few functions that make up most of every worksheet have a shortcut beside
// their definition: see eval.Func.Shortcut. This file holds what the shortcuts share.
// TestShortcutsAgreeWithThePlainPath, in package nicl, must call each of them.

// shortText is the most bytes of text that a shortcut handles. Shortcuts spend no
// budget, so they leave longer text to the general path, which charges for it.
const shortText = 128

func isShortText(v value.Value) bool {
	return v.Kind() == value.KindText && len(v.String()) <= shortText
}

// canPeek reports whether a shortcut may read an argument. The general path may
// evaluate it again afterwards, so reading it must have no effect.
func canPeek(arg *eval.Arg) bool { return arg.Constant || arg.Slot >= 0 || arg.Repeatable }

// peek returns the value of an argument that canPeek allows, or VOID if it has none yet.
func peek(m *eval.Machine, arg *eval.Arg) (v value.Value) {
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
