package rulediff

import (
	"fmt"
	"strings"
)

// Summary says on one line what differs, such as "cores_in: depth changed; reference/lovs.csv changed".
func (d *Diff) Summary() string {
	var parts []string
	for _, table := range d.Tables {
		name := table.Name[strings.LastIndexByte(table.Name, '/')+1:]
		var fields []string
		for _, field := range table.Fields {
			fields = append(fields, fmt.Sprint(field.Name, " ", field.Change))
		}
		switch {
		case table.Change != Changed:
			parts = append(parts, fmt.Sprint("table ", name, " ", table.Change))
		case len(fields) == 0:
			parts = append(parts, name+": fields reordered")
		default:
			parts = append(parts, name+": "+abridge(fields, ", "))
		}
	}
	for _, file := range d.Files {
		parts = append(parts, fmt.Sprint(file.Name, " ", file.Change))
	}
	if len(parts) == 0 {
		return "no rule differs"
	}
	return abridge(parts, "; ")
}

func abridge(parts []string, separator string) string {
	const most = 3
	if len(parts) > most+1 {
		parts = append(parts[:most:most], fmt.Sprintf("and %d more", len(parts)-most))
	}
	return strings.Join(parts, separator)
}

// String says why a replay is needed.
func (r RowRule) String() string {
	return fmt.Sprintf("%s in %s reads other rows of %s, and won't see them rightly until they are replayed", r.Field, r.Table, strings.Join(r.Reads, " and "))
}

// OutdatedInWords names the first few tables whose rules differ, and counts the rest.
func (d *Diff) OutdatedInWords() string {
	const mostNamed = 10
	if more := len(d.Outdated) - mostNamed; more > 1 {
		return fmt.Sprintf("%s and %d more tables", strings.Join(d.Outdated[:mostNamed], ", "), more)
	}
	return strings.Join(d.Outdated, ", ")
}
