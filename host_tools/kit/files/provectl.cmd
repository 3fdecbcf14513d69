@"%~dp0python\python.exe" -m provectl %*
