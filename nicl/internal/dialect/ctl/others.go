package ctl

import "slices"

func otherFunctions() []builtin {
	warn := func(c call, i int) datum {
		c.Check(c.at, c.Warn(c.at.Text, c.args[i].Value, c.show(c.at, c.types[i].dataType, c.args[i])))
		return null
	}
	printErr := plain(func(c call) datum { return warn(c, 0) })
	return []builtin{
		{"T iif(boolean, T?, T?)", nil}, // The parser compiles it as ?: so that only one alternative is evaluated.
		{"boolean isnull(any?)", plain(func(c call) datum { return boolean(c.args[0].isNull()) })},
		{"T nvl(T?, T?)", plain(func(c call) datum { return c.unlessNull(0, 1) })},
		{"T nvl2(any?, T?, T?)", plain(func(c call) datum { return c.unlessNull(1, 2) })},
		{"void printErr(any?)", printErr},
		{"void printErr(any?, boolean)", printErr},
		{"void printLog(level, any?)", plain(func(c call) datum {
			if slices.Index(levels, c.text(0)) < slices.Index(levels, "warn") {
				return null
			}
			return warn(c, 1)
		})},
		{"void raiseError(string?)", raiseError},
	}
}

// unlessNull gives one argument if the first is not null, and otherwise another.
func (c call) unlessNull(then, otherwise int) datum {
	if c.args[0].isNull() {
		return c.clone(c.at, c.args[otherwise])
	}
	return c.clone(c.at, c.args[then])
}

func raiseError(s *site) func(call) datum {
	s.ended = true
	return func(c call) datum {
		c.Raise(c.at, c.show(c.at, stringType, c.args[0]))
		return null
	}
}
