package nasis

import (
	"strings"

	"github.com/niclstream/niclstream/nicl/internal/dialect"
)

const onlyOwnFields = "a query may only select fields of the script's own table"

// column parses a name, which may follow its table's and a point with no space around it.
func (p *parser) column() *dialect.Token {
	name := p.ExpectKind(dialect.Word, "the name of a field")
	point, after := p.Peek(), p.Ahead(1)
	if point.Text == "." && after.Kind == dialect.Word && name.End == point.Start && point.End == after.Start {
		p.Next()
		return p.Next()
	}
	return name
}

// query parses what follows EXEC. The row is already at hand, so all that a query does is name its fields.
func (p *parser) query() {
	p.expect("SQL")
	p.refuseClauses()
	p.expect("SELECT")
	for more := true; more; more = p.Accept(",") {
		if p.Accept("*") {
			continue
		}
		name := p.column()
		alias, slot := name, p.field(name.Text)
		if p.accept("AS") || p.Peek().Kind == dialect.Word && p.word() != "FROM" {
			alias = p.ExpectKind(dialect.Word, "another name for the field")
		}
		switch {
		case !p.At(",") && p.word() != "FROM":
			p.Refuse(p.Peek(), "an expression in a query", onlyOwnFields+"; compute it with DEFINE")
		case slot == dialect.NoField:
			p.Errorf(name, "there is no field %s%s", name.Text, p.Hint(name.Text, p.FieldNames()))
			p.declare(alias).expr = unknown
		case alias != name:
			p.declare(alias).expr = p.read(name, slot)
		}
	}
	p.expect("FROM")
	p.accept("REAL", "EDIT")
	table := p.ExpectKind(dialect.Word, "the name of a table")
	if p.table != "" && !strings.EqualFold(table.Text, p.table) {
		p.Refuse(table, "a query of "+table.Text+", which is not the BASE TABLE,", onlyOwnFields)
	}
	if p.Peek().Kind == dialect.Word {
		p.Next() // another name for the table
	}
	if p.Accept(";") && p.accept("AGGREGATE") {
		p.aggregation()
	}
	if p.word() == "SORT" {
		p.Refuse(p.Peek(), "SORT", "rows are taken in the record's own order")
	}
}

// refuseClauses looks ahead for what reaches beyond the row, since the fields of a refused query are beside the point.
func (p *parser) refuseClauses() {
	var from, beyond *dialect.Token
	construct := ""
	for i := 0; p.Ahead(i).Kind != dialect.End && p.Ahead(i).Text != ";"; i++ {
		switch t, word := p.Ahead(i), strings.ToUpper(p.Ahead(i).Text); {
		case word == "FROM":
			from = t
		case from != nil && word == ".":
			if beyond == nil {
				return
			}
		case from != nil && (word == "," || word == "JOIN") && (beyond == nil || word == "JOIN"):
			beyond, construct = t, "a JOIN of tables"
			if word == "JOIN" && strings.EqualFold(p.Ahead(i-1).Text, "WHERE") {
				construct += ", with its WHERE,"
			}
		case beyond == nil && (word == "WHERE" || word == "GROUP" || word == "ORDER" || word == "INTO" || word == "UNION"):
			beyond, construct = t, word
		}
	}
	if beyond != nil {
		p.Refuse(beyond, construct, onlyOwnFields)
	}
}

// aggregation allows AGGREGATE COLUMN … NONE, which asks for the values as they are.
func (p *parser) aggregation() {
	const reason = "use REGROUP, or a function such as ARRAYSUM"
	if !p.accept("COLUMN") {
		p.Refuse(p.Peek(), "AGGREGATE "+p.Peek().Describe(), reason)
	}
	for more := true; more; more = p.Accept(",") {
		if p.column(); !p.accept("NONE") {
			p.Refuse(p.Peek(), "a column's aggregation by "+p.Peek().Describe(), reason)
		}
	}
}
