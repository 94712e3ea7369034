package starter

import (
	"regexp"
	"strings"
)

// outside calls visit for each byte of a script that is in no quotes, with the number
// of brackets around it. A bracket is not around itself.
func outside(script string, visit func(at, depth int)) {
	depth, quote := 0, byte(0)
	for at := 0; at < len(script); at++ {
		switch c := script[at]; {
		case quote != 0 && c == '\\':
			at++
		case quote != 0:
			if c == quote {
				quote = 0
			}
		case c == '\'' || c == '"':
			quote = c
		case c == '[' || c == '(' || c == '{':
			visit(at, depth)
			depth++
		case c == ']' || c == ')' || c == '}':
			depth--
			visit(at, depth)
		default:
			visit(at, depth)
		}
	}
}

// blocks returns what is inside each block of a chain. Any other script is one block.
func blocks(script string) (inner []string) {
	if script = strings.TrimSpace(script); script == "" {
		return nil
	}
	start, isChain := 0, true
	outside(script, func(at, depth int) {
		switch c := script[at]; {
		case c == '#': // A comment may hold anything.
			isChain = false
		case depth != 0 || c <= ' ':
		case c == '[':
			start = at + 1
		case c == ']':
			inner = append(inner, strings.TrimSpace(script[start:at]))
		default:
			isChain = false
		}
	})
	if !isChain || !strings.HasSuffix(script, "]") {
		return []string{script}
	}
	return inner
}

// split cuts a script at a mark, except within quotes and brackets.
func split(script string, mark byte) (parts []string) {
	start := 0
	outside(script, func(at, depth int) {
		if depth == 0 && script[at] == mark {
			parts, start = append(parts, strings.TrimSpace(script[start:at])), at+1
		}
	})
	return append(parts, strings.TrimSpace(script[start:]))
}

// unwrap takes off the parentheses around the whole of a text.
func unwrap(text string) string {
	if name, args := call("A" + text); name == "A" && len(args) == 1 {
		return unwrap(args[0])
	}
	return text
}

var callStart = regexp.MustCompile(`^([A-Z][A-Z_]*)\s*($|\()`)

// call returns the name and arguments of a block that is one call, and else no name.
func call(block string) (name string, args []string) {
	m := callStart.FindStringSubmatch(block)
	if m == nil {
		return "", nil
	}
	if m[2] == "" {
		return m[1], nil
	}
	end := -1
	outside(block, func(at, depth int) {
		if end < 0 && depth == 0 && block[at] == ')' {
			end = at
		}
	})
	if end != len(block)-1 {
		return "", nil
	}
	if inner := strings.TrimSpace(block[len(m[0]):end]); inner != "" {
		args = split(inner, ',')
	}
	return m[1], args
}

var (
	conditionWord = regexp.MustCompile(`\bIF\b|=>`)
	otherwiseCase = regexp.MustCompile(`\b_\s*=>`)
)

// fixedResult matches a branch that gives a constant.
var fixedResult = regexp.MustCompile(`(,|=>)\s*('[^']*'|-?[\d.]+|VOID|TRUE|FALSE)\s*($|[;\]])`)

// isConditional reports whether a script may, in some rows, do nothing and pass its value on.
func isConditional(script string) bool {
	return conditionWord.MatchString(script) && !otherwiseCase.MatchString(script)
}
