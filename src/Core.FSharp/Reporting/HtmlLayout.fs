/// Reports as fragments of HTML. They carry classes and no styles, which are the page's or the notebook's to give.
module internal MixedModels.Core.HtmlLayout

open System.Net
open System.Text
open MixedModels

let private element (page: StringBuilder) (tag: string) (attributes: string) (text: string) : unit =
    let escaped = WebUtility.HtmlEncode(Typesetting.printable text)

    page.Append("<" + tag + attributes + ">").Append(escaped).Append("</" + tag + ">")
    |> ignore

let private markup (page: StringBuilder) (html: string) : unit = page.Append html |> ignore

let private alignment (column: ReportColumn) : string =
    if column.IsText then
        " class=\"text\""
    else
        " class=\"number\""

let private writeGrid (page: StringBuilder) (table: ReportTable) : unit =
    if table.HasHeadings then
        markup page "<table>\n<thead><tr>"

        for column in table.Columns do
            element page "th" (" scope=\"col\"" + alignment column) column.Name

        markup page "</tr></thead>\n<tbody>\n"
    else
        markup page "<table class=\"facts\">\n<tbody>\n"

    for row in 0 .. table.RowCount - 1 do
        markup page "<tr>"

        for column in table.Columns do
            element page "td" (alignment column) column.Cells[row]

        markup page "</tr>\n"

    markup page "</tbody>\n</table>\n"

let private writeTable (page: StringBuilder) (table: ReportTable) : unit =
    markup page "<section>\n"

    if table.Title <> "" then
        element page "h3" "" table.Title

    if table.Columns.Count > 0 then
        writeGrid page table

    for note in table.Notes do
        element page "p" " class=\"note\"" note

    markup page "</section>\n"

let render (report: Report) : string =
    let page = StringBuilder "<div class=\"mixedmodels\">\n"

    if report.Title <> "" then
        element page "h2" "" report.Title

    for warning in report.Warnings do
        markup page "<p class=\"warning\"><strong>Warning:</strong> "
        element page "span" "" warning.Message
        markup page " "
        element page "code" "" warning.Code
        markup page "</p>\n"

    for table in report.Tables do
        writeTable page table

    page.Append("</div>\n").ToString()
