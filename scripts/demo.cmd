@echo off
rem Install into .venv if need be, and serve the demo. Options go to `upriver serve`.
setlocal
cd /d "%~dp0.."
if not defined PYTHON where /q py && set "PYTHON=py"
if not defined PYTHON set "PYTHON=python"
"%PYTHON%" scripts\install.py || exit /b 1
.venv\Scripts\python.exe manage.py serve --demo %*
