package web

import (
	"html/template"
	"time"
	"unicode"

	"github.com/niclstream/niclstream/internal/report"
	"github.com/niclstream/niclstream/internal/report/console"
	"github.com/niclstream/niclstream/internal/web/starter"
)

// ruleFunctions are what the templates of the rules call.
var ruleFunctions = template.FuncMap{
	"effectTitle":     console.EffectTitle,
	"transition":      console.DescribeTransition,
	"starting":        report.Starting,
	"adviseValidFrom": report.AdviseValidFrom,
	"demands":         starter.DemandsOf,
	"splitAt":         splitAt,
	"maxFileBytes":    func() int { return maxFileBytes },
	"number64":        func(n int64) string { return report.Number(int(n)) },
	"minute":          func(t time.Time) string { return t.UTC().Format("2006-01-02 15:04 UTC") },
}

// splitAt returns what stands before the word at a column of a line, that word, and the rest.
func splitAt(line string, column int) [3]string {
	runes := []rune(line)
	start := min(max(column-1, 0), len(runes))
	end := min(start+1, len(runes))
	for end < len(runes) && (unicode.IsLetter(runes[end]) || unicode.IsDigit(runes[end]) || runes[end] == '_') {
		end++
	}
	return [3]string{string(runes[:start]), string(runes[start:end]), string(runes[end:])}
}
