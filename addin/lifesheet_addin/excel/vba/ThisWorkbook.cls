Option Explicit

' Passes on Excel's events, and gives the Function Wizard its help, from the add-in's sheet. Excel accepts
' that only while some workbook is showing, which at start-up none is.

Private Const FirstHelpRow As Long = 5

Private WithEvents excelEvents As Application
Private described As Boolean

Private Sub Workbook_Open()
    Set excelEvents = Application
    If Not Application.ActiveWorkbook Is Nothing Then DescribeOnce
End Sub

Private Sub excelEvents_WorkbookActivate(ByVal Wb As Workbook)
    DescribeOnce
End Sub

Private Sub excelEvents_WorkbookOpen(ByVal Wb As Workbook)
    If Not Wb Is ThisWorkbook Then LifesheetOpened Wb
End Sub

Private Sub excelEvents_AfterCalculate()
    LifesheetCalculated Application
End Sub

Private Sub DescribeOnce()
    Dim wasUpdating As Boolean

    If described Then Exit Sub
    described = True
    On Error Resume Next
    If Not DescribeFunctions() Then
        ' Some versions refuse a hidden workbook, so show the add-in meanwhile.
        wasUpdating = Application.ScreenUpdating
        Application.ScreenUpdating = False
        ThisWorkbook.IsAddin = False
        DescribeFunctions
        ThisWorkbook.IsAddin = True
        Application.ScreenUpdating = wasUpdating
    End If
    ThisWorkbook.Saved = True
End Sub

' Each row holds a name, a category, a description, the number of arguments and a description of each.
Private Function DescribeFunctions() As Boolean
    Dim page As Worksheet
    Dim argumentHelp() As String
    Dim rowNumber As Long, position As Long

    On Error GoTo Failed
    Set page = ThisWorkbook.Worksheets(1)
    rowNumber = FirstHelpRow
    Do Until IsEmpty(page.Cells(rowNumber, 1).Value2)
        ReDim argumentHelp(1 To CLng(page.Cells(rowNumber, 4).Value2))
        For position = 1 To UBound(argumentHelp)
            argumentHelp(position) = page.Cells(rowNumber, 4 + position).Value2
        Next position
        Application.MacroOptions Macro:="'" & ThisWorkbook.Name & "'!" & page.Cells(rowNumber, 1).Value2, _
            Description:=page.Cells(rowNumber, 3).Value2, Category:=page.Cells(rowNumber, 2).Value2, _
            ArgumentDescriptions:=argumentHelp
        rowNumber = rowNumber + 1
    Loop
    DescribeFunctions = True
Failed:
End Function
