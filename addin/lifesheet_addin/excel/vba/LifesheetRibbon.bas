Option Explicit

' Every button starts a command in Python, then does what that asks until it is done.

Private Const Heading As String = "Lifesheet"
Private Const UserInterrupt As Long = 18

Private subject As Workbook
Private calculationToRestore As Long
Private isBusy As Boolean

Public Sub LifesheetButton(control As IRibbonControl)
    PythonServer.AllowRetry
    Converse control.Tag, Application.ActiveWorkbook, True
End Sub

' The argument keeps this and the next out of Excel's list of macros.
Public Sub LifesheetOpened(ByVal book As Workbook)
    If NeedsRepair(book) Then Converse "offer_repair", book, True
End Sub

' A function may not change cells or names, so results are fitted when the calculation is over.
Public Sub LifesheetCalculated(ByVal host As Application)
    Dim books As Variant
    Dim position As Long

    If isBusy Or Not TableWasReturned Then Exit Sub
    TableWasReturned = False
    On Error Resume Next
    books = PythonServer.Ask("unfitted", Array(0))
    If Not IsArray(books) Then Exit Sub
    For position = 1 To UBound(books, 1) - 1
        Converse "fit_changed", host.Workbooks(books(position, 0)), False
    Next position
End Sub

Private Sub Converse(ByVal commandName As String, ByVal book As Workbook, ByVal showsStatus As Boolean)
    Dim statusToRestore As Variant
    Dim request As Variant
    Dim reply As Variant
    Dim fault As String

    ' A command that opens or changes a workbook raises events, which must not start another.
    If isBusy Then Exit Sub
    isBusy = True
    statusToRestore = Application.StatusBar
    On Error GoTo Failed
    Application.EnableCancelKey = xlErrorHandler
    If showsStatus Then Application.StatusBar = "Lifesheet: starting"
    Set subject = book

    request = PythonServer.Ask("start", Array(commandName))
    Do Until request(0, 0) = "done"
        reply = Perform(request(0, 0), request(0, 1), request(0, 2))
        request = PythonServer.Ask("step", Array(reply))
    Loop
    RestoreSettings statusToRestore
    Exit Sub

Failed:
    If Err.Number <> UserInterrupt Then fault = Err.Description
    Resume Abandon
Abandon:
    On Error Resume Next
    RestoreSettings statusToRestore
    request = PythonServer.Ask("stop", Array(0))
    If fault <> "" Then MsgBox fault, vbCritical, Heading
End Sub

Private Sub RestoreSettings(ByVal statusText As Variant)
    On Error Resume Next
    Set subject = Nothing
    RestoreCalculation
    Application.StatusBar = statusText
    Application.EnableCancelKey = xlInterrupt
    isBusy = False
End Sub

Private Sub RestoreCalculation()
    If calculationToRestore <> 0 Then Application.Calculation = calculationToRestore
    calculationToRestore = 0
End Sub

Private Function Perform(ByVal task As String, ByVal first As String, ByVal other As String) As Variant
    Select Case task
        Case "wait"
            Application.StatusBar = Left$(first, 200)
        Case "tell"
            MsgBox first, IconFor(other), Heading
        Case "confirm"
            Perform = Confirmed(first)
        Case "prompt"
            Perform = InputBox(first, Heading)
        Case "pick"
            Perform = Chosen(Application.GetOpenFilename("Files," & Split(other, "|")(0), 1, first))
        Case "place"
            Perform = Chosen(Application.GetSaveAsFilename(other, "Workbook (*.xlsx),*.xlsx", 1, first))
        Case "book"
            If Not subject Is Nothing Then Perform = Array(subject.Name, subject.Path, CopySuffix())
        Case "copy"
            Application.StatusBar = "Lifesheet: recalculating and copying the workbook"
            Application.Calculate
            subject.SaveCopyAs first
        Case "open"
            Set subject = Application.Workbooks.Open(first)
        Case "cell"
            Perform = RecalculatedCell()
        Case "repair"
            Perform = RepairedFormulas()
        Case "calculate"
            Application.Calculate
        Case "calculate_all"
            Application.CalculateFull
        Case "sheets"
            Perform = SheetNames(subject)
        Case "formulas"
            Perform = SheetFormulas(subject.Worksheets(first))
        Case "names"
            Perform = DefinedNames(subject)
        Case "define"
            subject.Names(CLng(first) + 1).RefersTo = other
        Case "place_of"
            Perform = PlaceOf(subject, first)
        Case "size"
            Perform = SizeOf(RangeAt(subject, first), other)
        Case "enter"
            Perform = Reentered(RangeAt(subject, first), other)
        Case "resize"
            Perform = Resized(subject, first, other)
        Case Else
            Err.Raise vbObjectError + 514, Heading, "The add-in is out of date. Run: lifesheet addin install"
    End Select
End Function

Private Function IconFor(ByVal tone As String) As Long
    Select Case tone
        Case "error"
            IconFor = vbCritical
        Case "warning"
            IconFor = vbExclamation
        Case Else
            IconFor = vbInformation
    End Select
End Function

Private Function Confirmed(ByVal question As String) As String
    Select Case MsgBox(question, vbYesNoCancel + vbQuestion + vbDefaultButton2, Heading)
        Case vbYes
            Confirmed = "yes"
        Case vbNo
            Confirmed = "no"
    End Select
End Function

' A cancelled file dialog answers False.
Private Function Chosen(ByVal answer As Variant) As String
    If VarType(answer) = vbString Then Chosen = answer
End Function

' A copy keeps its workbook's format, whatever it is called. Empty for one that Lifesheet cannot read.
Private Function CopySuffix() As String
    If subject.FileFormat = xlOpenXMLWorkbookMacroEnabled Then
        CopySuffix = ".xlsm"
    ElseIf subject.FileFormat = xlOpenXMLWorkbook Or subject.Path = "" Then
        CopySuffix = ".xlsx"
    End If
End Function

' Python watches while the formula is calculated again, and so learns its arguments.
Private Function RecalculatedCell() As Variant
    Dim target As Range
    Dim origin As Range

    If subject Is Nothing Then Exit Function
    If TypeName(Application.ActiveSheet) <> "Worksheet" Then Exit Function
    Set target = Application.ActiveCell
    Set origin = FormulaCell(target)
    If IsLegacyArray(origin) Then Set origin = origin.CurrentArray
    origin.Calculate
    RecalculatedCell = CellFacts(target)
End Function

' How many formulas were entered again, and how many could not be.
Private Function RepairedFormulas() As Variant
    Dim page As Worksheet
    Dim used As Range
    Dim repairs As Variant
    Dim position As Long, entered As Long, refused As Long

    calculationToRestore = Application.Calculation
    Application.Calculation = xlCalculationManual
    RedirectLinks
    For Each page In subject.Worksheets
        Application.StatusBar = "Lifesheet: repairing " & page.Name
        Set used = page.UsedRange
        repairs = PythonServer.Ask("repairs", Array(FormulasOf(used)))
        For position = 1 To UBound(repairs, 1) - 1
            Select Case Reentered(used.Cells(repairs(position, 0), repairs(position, 1)), repairs(position, 2))
                Case "entered"
                    entered = entered + 1
                Case "refused"
                    refused = refused + 1
            End Select
        Next position
    Next page
    RestoreCalculation
    RepairedFormulas = Array(entered, refused)
End Function

' This also mends defined names. Where Excel refuses, entering the formulas again still mends the cells.
Private Sub RedirectLinks()
    Dim sources As Variant
    Dim position As Long

    sources = subject.LinkSources(xlExcelLinks)
    If Not IsArray(sources) Then Exit Sub
    On Error Resume Next
    For position = LBound(sources) To UBound(sources)
        If LCase$(sources(position)) Like "*[\/]lifesheet.xlam" Then
            subject.ChangeLink sources(position), ThisWorkbook.FullName, xlLinkTypeExcelLinks
        End If
    Next position
End Sub
