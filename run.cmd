@echo off
rem Run a command in the project's environment, from PowerShell or cmd. Needs only Python 3.11 or later.
rem   .\run repl run togetherness
rem   .\run nox
setlocal
set "REPL_LAUNCHER=.\run"
if /i not "%CD%\"=="%~dp0" set "REPL_LAUNCHER=%~dp0run"
set "REPL_IS_RECENT=import sys; sys.exit(sys.version_info < (3, 11))"
set REPL_PYTHON="%PYTHON%"
if defined PYTHON %REPL_PYTHON% -c "%REPL_IS_RECENT%" <nul >nul 2>nul && goto found
set REPL_PYTHON=py -3
%REPL_PYTHON% -c "%REPL_IS_RECENT%" <nul >nul 2>nul && goto found
set REPL_PYTHON=python
%REPL_PYTHON% -c "%REPL_IS_RECENT%" <nul >nul 2>nul && goto found
echo repl needs Python 3.11 or later. Install it, or name it in the variable PYTHON. 1>&2
exit /b 2

:found
%REPL_PYTHON% "%~dp0run.py" %*
exit /b %ERRORLEVEL%
