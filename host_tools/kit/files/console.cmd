@echo off
rem Explorer starts a file inside a zip without the files beside it.
if not exist "%~dp0python\python.exe" goto packed
rem The records stay outside the kit, so that replacing it loses none.
"%~dp0python\python.exe" -m provectl console --out "%USERPROFILE%\provectl" %*
if errorlevel 1 goto stopped
exit /b 0

:packed
chcp 65001 >nul
echo Сначала распакуйте весь архив: нажмите на нём правую кнопку мыши и выберите «Извлечь все».
echo Unpack the whole zip first: right-click it, and choose Extract All.
:stopped
pause
exit /b 2
