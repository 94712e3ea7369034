package dataset

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"maps"
	"net/mail"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v4"

	"github.com/niclstream/niclstream/internal/spell"
	"github.com/niclstream/niclstream/worksheet"
	"github.com/niclstream/niclstream/worksheet/tabular"
)

const orcidSite = "https://orcid.org/"

var (
	licencePattern = regexp.MustCompile(`^([-A-Za-z0-9._]+|https?://\S+)$`)
	orcidPattern   = regexp.MustCompile(`^(\d{4}-){3}\d{3}[\dX]$`)
	linePattern    = regexp.MustCompile(`(?:line |\bL)(\d+)`)
	// spellings are the other ways to write a key.
	spellings = map[string]string{"license": "licence", "organisation": "organization"}
)

// Parse reads the content of a file, and returns what it could make of it.
func Parse(content []byte) (Dataset, []worksheet.Finding) {
	var p parser
	var d Dataset
	root, err := parseYAML(content)
	if err != nil {
		line := 0
		if match := linePattern.FindStringSubmatch(err.Error()); match != nil {
			line, _ = strconv.Atoi(match[1])
		}
		p.report(worksheet.Error, line, "this can't be read as YAML (%v); text with a colon needs quotes", err)
		return d, p.findings
	}
	p.mapping(root, "the file", map[string]func(*yaml.Node){
		"title":    func(n *yaml.Node) { d.Title = p.text(n, "title") },
		"abstract": func(n *yaml.Node) { d.Abstract = p.text(n, "abstract") },
		"keywords": func(n *yaml.Node) {
			d.Keywords = listOf(n, func(n *yaml.Node) string { return p.text(n, "a keyword") })
		},
		"creators": func(n *yaml.Node) {
			d.Creators = listOf(n, func(n *yaml.Node) Party { return p.party(n, "a creator") })
		},
		"contact": func(n *yaml.Node) { d.Contact = p.party(n, "contact") },
		"licence": func(n *yaml.Node) { d.Licence = p.licence(n) },
	})
	if missing := d.Missing(); len(missing) > 0 && len(p.findings) == 0 {
		p.report(worksheet.Warning, 0, "a release will have no %s", strings.Join(missing, ", "))
	}
	return d, p.findings
}

// parseYAML returns the root of a document, however its text was saved.
func parseYAML(content []byte) (*yaml.Node, error) {
	if len(content) == 0 {
		return &yaml.Node{}, nil
	}
	reader, err := tabular.Text(FileName, bytes.NewReader(content), int64(len(content)), tabular.Options{})
	if err == nil {
		content, err = io.ReadAll(reader)
	}
	var document yaml.Node
	if err == nil {
		err = yaml.Unmarshal(content, &document)
	}
	if len(document.Content) == 0 {
		return &yaml.Node{}, err
	}
	return document.Content[0], err
}

type parser struct{ findings []worksheet.Finding }

func (p *parser) report(severity worksheet.Severity, line int, format string, args ...any) {
	p.findings = append(p.findings, worksheet.Finding{File: FileName, Line: line, Severity: severity, Message: fmt.Sprintf(format, args...)})
}

// resolved returns the node that an alias stands for, or else the node itself.
func resolved(n *yaml.Node) *yaml.Node { return cmp.Or(n.Alias, n) }

func isEmpty(n *yaml.Node) bool { return n.Kind == 0 || n.Tag == "!!null" }

// mapping calls the reader of each key.
func (p *parser) mapping(n *yaml.Node, what string, readers map[string]func(*yaml.Node)) {
	keys := slices.Sorted(maps.Keys(readers))
	if n.Kind != yaml.MappingNode {
		if !isEmpty(n) {
			p.report(worksheet.Error, n.Line, "%s must have keys, out of %s", what, strings.Join(keys, ", "))
		}
		return
	}
	seen := map[string]bool{}
	for pair := range slices.Chunk(n.Content, 2) {
		key := cmp.Or(spellings[pair[0].Value], pair[0].Value)
		switch {
		case readers[key] == nil:
			hint := cmp.Or(spell.Hint(key, slices.Values(keys)), "; the keys are "+strings.Join(keys, ", "))
			p.report(worksheet.Warning, pair[0].Line, "key %s is ignored%s", key, hint)
		case seen[key]:
			p.report(worksheet.Error, pair[0].Line, "%s is given twice", key)
		default:
			seen[key] = true
			readers[key](resolved(pair[1]))
		}
	}
}

// listOf reads the items that are not empty. One item may stand without a list.
func listOf[Item comparable](n *yaml.Node, read func(*yaml.Node) Item) (items []Item) {
	nodes := n.Content
	if n.Kind != yaml.SequenceNode {
		nodes = []*yaml.Node{n}
	}
	var empty Item
	for _, node := range nodes {
		if item := read(resolved(node)); item != empty {
			items = append(items, item)
		}
	}
	return items
}

func (p *parser) text(n *yaml.Node, what string) string {
	if isEmpty(n) {
		return ""
	}
	if n.Kind != yaml.ScalarNode {
		p.report(worksheet.Error, n.Line, "%s must be text; put it in quotes", what)
	}
	return strings.TrimSpace(n.Value)
}

func (p *parser) licence(n *yaml.Node) string {
	licence := p.text(n, "licence")
	if licence != "" && !licencePattern.MatchString(licence) {
		p.report(worksheet.Error, n.Line, "licence is %q; it must be an SPDX identifier such as CC0-1.0 or CC-BY-4.0, or a web address", licence)
	}
	return licence
}

// party reads a person's name alone, or the keys of a party.
func (p *parser) party(n *yaml.Node, what string) (party Party) {
	if n.Kind == yaml.ScalarNode {
		return Party{Name: p.text(n, what)}
	}
	p.mapping(n, what, map[string]func(*yaml.Node){
		"name":         func(n *yaml.Node) { party.Name = p.text(n, "name") },
		"organization": func(n *yaml.Node) { party.Organization = p.text(n, "organization") },
		"email":        func(n *yaml.Node) { party.Email = p.email(n) },
		"orcid":        func(n *yaml.Node) { party.ORCID = p.orcid(n) },
	})
	if party != (Party{}) && party.Name+party.Organization == "" {
		p.report(worksheet.Error, n.Line, "%s needs a name or an organization", what)
	}
	return party
}

func (p *parser) email(n *yaml.Node) string {
	email := p.text(n, "email")
	if address, err := mail.ParseAddress(email); email != "" && (err != nil || address.Address != email) {
		p.report(worksheet.Error, n.Line, "email is %q; it must be an address such as data@example.org", email)
	}
	return email
}

func (p *parser) orcid(n *yaml.Node) string {
	id := strings.TrimPrefix(p.text(n, "orcid"), orcidSite)
	if id == "" {
		return ""
	}
	if !orcidPattern.MatchString(id) {
		p.report(worksheet.Error, n.Line, "orcid is %q; it must be four groups of four digits, joined by hyphens", id)
	}
	return orcidSite + id
}
