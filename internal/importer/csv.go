package importer

// EncodeCSV returns rows as a workbook's CSV file.
func EncodeCSV(rows [][]string) []byte { return encodeCSV(rows) }
