package importer

import (
	"regexp"
	"slices"
	"strings"
)

var (
	barcodeSuffix = regexp.MustCompile(`(ID)?(Code|Barcode)(List)?$`)
	tagSuffix     = regexp.MustCompile(`ID[a-z]*(List)?$`)
)

// pairBarcodes ties sampleCode to sampleID. It tries the surest likeness first,
// and pairs only where one tag and one barcode are left that fit each other.
func pairBarcodes(t *table) {
	tags := where(t.fields, func(f *field) bool { return f.makesSample() || f.needsSample() })
	codes := where(t.fields, func(f *field) bool { return barcodeSuffix.MatchString(f.name) && !slices.Contains(tags, f) })

	stem := func(f *field) string {
		return strings.ToLower(tagSuffix.ReplaceAllString(barcodeSuffix.ReplaceAllString(f.name, ""), ""))
	}
	short := func(f *field) string { return strings.TrimSuffix(stem(f), "sample") }
	described := func(code *field) bool {
		return strings.Contains(strings.ToLower(code.name+" "+code.description), "barcode")
	}
	for _, fits := range []func(tag, code *field) bool{
		func(tag, code *field) bool { return stem(tag) == stem(code) },
		func(tag, code *field) bool { return short(tag) == short(code) },
		func(tag, code *field) bool {
			return described(code) && short(code) != "" && strings.HasPrefix(short(tag), short(code))
		},
		func(_, code *field) bool { return described(code) },
	} {
		for _, tag := range slices.Clone(tags) {
			fitting := where(codes, func(code *field) bool { return fits(tag, code) })
			if len(fitting) != 1 || len(where(tags, func(rival *field) bool { return fits(rival, fitting[0]) })) != 1 {
				continue
			}
			fitting[0].barcodeOf = tag.name
			tags = where(tags, func(f *field) bool { return f != tag })
			codes = where(codes, func(f *field) bool { return f != fitting[0] })
		}
	}
}
