package syntax

import (
	"regexp"
	"strings"
)

// guesses are rules as people write them who know spreadsheets or SQL, each with what to write instead.
var guesses = func() (all []guess) {
	const number = `(-?\d+(?:\.\d+)?)`
	for _, g := range [][2]string{
		{`^(?:between\s+)?` + number + `\s*(?:\.\.\.?|–|to|and)\s*` + number + `$`, "write BETWEEN($1, $2)"},
		{`^(?:min|minimum|at least):?\s+` + number + `$`, "write >= $1"},
		{`^(?:max|maximum|at most):?\s+` + number + `$`, "write <= $1"},
		{`^(?:greater|more) than\s+` + number + `$`, "write > $1"},
		{`^less than\s+` + number + `$`, "write < $1"},
		{`^(?:≥|=>)\s*(.+)$`, "write >= $1"},
		{`^(?:≤|=<)\s*(.+)$`, "write <= $1"},
		{`^≠\s*(.+)$`, "write != $1"},
		{`^(?:is )?not (?:null|blank|empty)$`, "write REQUIRE"},
		{`^([<>]=?[^,]+),\s*([<>]=?[^,]+)$`, "write $1 & $2"},
		{`^=?(and|or)\s*\(([^,()]+),\s*([^,()]+)\)$`, "write $2 $1 $3"},
		{`^=?if\s*(\([^,]+,.+,.+\))$`, "to choose between two values, write IIF$1"},
		{`^\w+(?:\s*[,/]\s*\w+)+$`, "to allow only some texts, write IN ('a', 'b')"},
	} {
		all = append(all, guess{regexp.MustCompile(`(?i)` + g[0]), g[1]})
	}
	return all
}()

type guess struct {
	pattern *regexp.Regexp
	advice  string
}

// adviseGuess adds to the first error of a short script what was probably meant.
func adviseGuess(source string, problems []Problem) []Problem {
	const longestGuess = 200
	if len(problems) == 0 || problems[0].Warning || len(source) > longestGuess {
		return problems
	}
	rule := strings.TrimSpace(strings.TrimSuffix(strings.TrimPrefix(strings.TrimSpace(source), "["), "]"))
	for _, g := range guesses {
		if g.pattern.MatchString(rule) {
			cause, _, _ := strings.Cut(problems[0].Message, "; ")
			problems[0].Message = cause + "; " + g.pattern.ReplaceAllString(rule, g.advice)
			break
		}
	}
	return problems
}
