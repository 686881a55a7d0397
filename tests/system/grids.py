"""Structured grids, as VTK's own reader sees them."""
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLStructuredGridReader


def read_grid(path):
    """The arrays, with the file's first index last."""
    reader = vtkXMLStructuredGridReader()
    reader.SetFileName(path)
    reader.Update()
    grid = reader.GetOutput()
    data, shape = grid.GetPointData(), [last + 1 for last in grid.GetExtent()[::-2]]
    arrays = {data.GetArrayName(k): data.GetArray(k) for k in range(data.GetNumberOfArrays())}
    arrays["points"] = grid.GetPoints().GetData()
    return {name: vtk_to_numpy(values).reshape(*shape, -1) for name, values in arrays.items()}
