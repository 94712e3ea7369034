package importer

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/niclstream/niclstream/worksheet"
)

func TestRetiredCodesKeepTheirDates(t *testing.T) {
	const header = "name,pubCode,description,startDate,endDate\n"
	draft := read(t, folder(t, map[string]string{
		"validation_10999.csv":                       "table,fieldName,dataType,parserToCreate,entryValidationRulesParser\nabc_t,sky,string,,[LOV]\n",
		"NEON.categoricalCodes.20200101T000000Z.csv": header + "abc.sky,fog,,2012-01-01T00:00:00Z,\n",
		"NEON.categoricalCodes.20230101T000000Z.csv": header + `abc.sky,rain,,2020-03-17T00:00:00Z,NA
abc.sky,fog,,2012-01-01T00:00:00Z,2015-01-01T00:00:00Z
abc.sky,fog,,2017-01-01T00:00:00Z,2022-12-31T00:00:00Z
abc.sky,hail,,2012-01-01T00:00:00Z,2015-01-01T00:00:00Z
abc.sky,hail,,2016-01-01T00:00:00Z,
`}))
	dir := folder(t, map[string]string{listsFile: "name,code,label\r\nown,a,A\r\n"})
	if _, err := draft.Write(dir, false); err != nil {
		t.Fatal(err)
	}
	const want = "name,code,label,validFrom,validUntil\r\nown,a,A\r\n" + `abc.sky,rain,,,
abc.sky,fog,,2012-01-01,2015-01-01
abc.sky,fog,,2017-01-01,2022-12-31
abc.sky,hail,,,
`
	if got, err := os.ReadFile(filepath.Join(dir, listsFile)); string(got) != want {
		t.Errorf("got %v\n%s\nwant\n%s", err, got, want)
	}
	if workbook, findings, err := worksheet.Load(os.DirFS(dir)); workbook == nil {
		t.Error(findings, err)
	}
}
