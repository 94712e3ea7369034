package starter

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"

	"github.com/niclstream/niclstream/worksheet"
)

// Demands are what a field's rules ask of its cells, in words.
type Demands struct {
	Required bool
	// Sentences have no full stop. The field's Codes are not among them.
	Sentences []string
	// Scripts are the blocks of its check that have no plain wording.
	Scripts []string
}

// DemandsOf words the blocks of a field's check that are plain enough. It only
// describes: a block that it does not know is passed on as it was written.
func DemandsOf(field worksheet.Field) Demands {
	var d Demands
	filled := false
	for _, block := range blocks(field.Create) {
		switch name, args := call(block); {
		case name == "DEFAULT_TO" && len(args) == 1:
			d.say("If blank, it is %s", operand(args[0]))
		case name == "DEFAULT_TO_LAB_LOGGED_IN":
			d.say("If blank, it is your lab’s name")
		case name == "CONVERT_TO_UTC":
			d.say("In local time")
			continue
		default:
			continue
		}
		filled = true
	}
	checks := blocks(field.Check)
	for i, block := range checks {
		if !d.add(field, block) {
			if block == strings.TrimSpace(field.Check) {
				d.Scripts = []string{block} // It is no chain.
				break
			}
			d.Scripts = append(d.Scripts, "["+block+"]")
			// A later block gets what this one gives, which need not be the cell.
			if name, _ := call(block); !isConditional(block) && !validatorName.MatchString(name) && i+1 < len(checks) {
				d.Scripts[len(d.Scripts)-1] = "[" + strings.Join(checks[i:], "][") + "]"
				break
			}
		}
	}
	d.Required = d.Required && !filled
	if len(field.MissingValues) > 0 {
		d.say("%s counts as blank", strings.Join(field.MissingValues, " or "))
	}
	return d
}

func (d *Demands) say(format string, args ...any) {
	d.Sentences = append(d.Sentences, fmt.Sprintf(format, args...))
}

// validatorName matches the functions, of those without a wording, that pass their value on.
var validatorName = regexp.MustCompile(`MATCH|ELEMENT_OF|EXIST|MIME_TYPE|_WITH$|CONTAINS|WARN|FAIL`)

// wordings has the validators by name and number of arguments: for most fields, and if it differs for dates.
var wordings = map[string][2]string{
	"GREATER_THAN/1":                   {"More than %s", "After %s"},
	"GREATER_THAN_OR_EQUAL_TO/1":       {"At least %s", "Not before %s"},
	"LESS_THAN/1":                      {"Less than %s", "Before %s"},
	"LESS_THAN_OR_EQUAL_TO/1":          {"At most %s", "Not after %s"},
	"BETWEEN/2":                        {"From %s to %s"},
	"STARTS_WITH/1":                    {"Starts with %s"},
	"ENDS_WITH/1":                      {"Ends with %s"},
	"MATCH_REGULAR_EXPRESSION/1":       {"Fits the pattern %s"},
	"MATCH_EXACT_REGULAR_EXPRESSION/1": {"Fits the pattern %s"},
	"NAMED_LOCATION_TYPE/1":            {"The name of a known place of the type %s"},
	"ASCII/0":                          {"No accents, curly quotes or symbols such as °"},
	"VERIFY_URL/0":                     {"A whole web address"},
	"REQUIRE_COLUMN/0":                 {"The file must have this column"},
	"REQUIRE_NULL/0":                   {"Must be blank"},
	"EXISTS/0":                         {"The tag of a sample that another row has made"},
	"DOES_NOT_EXIST/0":                 {"A new tag, which no other row has"},
	"NO_DUPLICATE/0":                   {"No two rows may have the same"},
}

// add words a block, and reports whether it could.
func (d *Demands) add(field worksheet.Field, block string) bool {
	name, args := call(block)
	operands := make([]string, len(args))
	for i, arg := range args {
		operands[i] = operand(arg)
	}
	wording, worded := wordings[fmt.Sprint(name, "/", len(args))]
	switch {
	case name == "REQUIRE" && len(args) == 0, name == "MANDATORY" && len(args) == 1:
		d.Required = true
	case name == "LOV" && len(args) == 0:
	case name == "LOV", name == "ELEMENT_OF" && len(args) > 0 && !isLookUp(operands):
		d.say("One of: %s", strings.Join(operands, ", "))
	case name == "ELEMENT_OF" && len(args) > 0:
		d.say("A %s from the list %s", operands[1], operands[0])
	case name == "NO_DUPLICATE" && len(args) > 0:
		d.say("No two rows may have the same %s", strings.Join(operands, " and "))
	case worded:
		sentence := wording[0]
		if field.IsDate() && wording[1] != "" {
			sentence = wording[1]
		}
		values := make([]any, len(operands))
		for i := range operands {
			values[i] = operands[i]
		}
		d.say(sentence, values...)
	default:
		return d.addConditional(field, block)
	}
	return true
}

func isLookUp(operands []string) bool {
	return len(operands) == 3 && (operands[2] == "T" || operands[2] == "F")
}

// addConditional words IF CONDITION, RULE.
func (d *Demands) addConditional(field worksheet.Field, block string) bool {
	rest, isIf := strings.CutPrefix(block, "IF")
	parts := split(rest, ',')
	if !isIf || len(parts) != 2 || len(split(parts[1], ';')) != 1 {
		return false
	}
	when, plain := condition(parts[0])
	if !plain {
		return false
	}
	var then Demands
	switch name, _ := call(parts[1]); {
	case name == "WARN":
		d.say("A warning if %s", when)
	case name == "FAIL":
		d.say("Refused if %s", when)
	case !then.add(field, parts[1]):
		return false
	case then.Required:
		d.say("Required if %s", when)
	case len(then.Sentences) == 1:
		d.say("%s, if %s", then.Sentences[0], when)
	default:
		return false
	}
	return true
}

var (
	comparison  = regexp.MustCompile(`^(@|[A-Za-z_]\w*)?\s*(<=|>=|!=|=|<|>)\s*('[^']*'|[-\w.:]+)$`)
	blankTest   = regexp.MustCompile(`^IS_(NOT_)?BLANK(?:\((@|\w+)\))?$`)
	membership  = regexp.MustCompile(`(?s)^(@|\w+)\s+(IN\s*\(.*)$`)
	comparisons = map[string]string{"<": "is less than", "<=": "is at most", ">": "is more than", ">=": "is at least", "=": "is", "!=": "is not"}
)

// condition words comparisons that are joined all by & or all by |.
func condition(text string) (words string, plain bool) {
	text = unwrap(text)
	parts, joint := split(text, '|'), " or "
	if len(parts) == 1 {
		parts, joint = split(text, '&'), " and "
	}
	for i, part := range parts {
		if parts[i] = test(unwrap(part)); parts[i] == "" {
			return "", false
		}
	}
	return strings.Join(parts, joint), true
}

// test words one comparison, or returns "".
func test(text string) string {
	subject := func(name string) string { return cmp.Or(strings.TrimPrefix(name, "@"), "it") }
	if m := comparison.FindStringSubmatch(text); m != nil {
		return subject(m[1]) + " " + comparisons[m[2]] + " " + operand(m[3])
	}
	if m := blankTest.FindStringSubmatch(text); m != nil {
		return subject(m[2]) + map[string]string{"": " is blank", "NOT_": " is given"}[m[1]]
	}
	if m := membership.FindStringSubmatch(text); m != nil {
		if name, choices := call(m[2]); name == "IN" {
			for i := range choices {
				choices[i] = "“" + operand(choices[i]) + "”"
			}
			return subject(m[1]) + " is one of " + strings.Join(choices, ", ")
		}
	}
	return ""
}

var keywords = strings.NewReplacer("NOW", "now", "VOID", "blank")

// operand takes the quotes off a text, and leaves an expression much as it is.
func operand(text string) string {
	if len(text) >= 2 && text[0] == '\'' && strings.IndexByte(text[1:], '\'') == len(text)-2 {
		return text[1 : len(text)-1]
	}
	if text == "VOID" || text == "NOW" || strings.HasPrefix(text, "NOW ") {
		return keywords.Replace(text)
	}
	return text
}
